import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("measures", "0001_initial"),
        ("projects", "0002_release_order"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="measurement",
            name="one_value_for_a_release",
        ),
        migrations.RemoveConstraint(
            model_name="trackedmeasure",
            name="track_a_figure_once",
        ),
        migrations.AddField(
            model_name="measurement",
            name="component",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.RESTRICT,
                related_name="+",
                to="projects.component",
            ),
        ),
        migrations.AddField(
            model_name="trackedmeasure",
            name="component",
            field=models.ForeignKey(
                blank=True,
                help_text="If not the whole product.",
                null=True,
                on_delete=django.db.models.deletion.RESTRICT,
                related_name="+",
                to="projects.component",
            ),
        ),
        migrations.AddConstraint(
            model_name="measurement",
            constraint=models.UniqueConstraint(
                condition=models.Q(("component", None)),
                fields=("release", "measure", "severities"),
                name="one_value_for_a_release",
            ),
        ),
        migrations.AddConstraint(
            model_name="measurement",
            constraint=models.UniqueConstraint(
                fields=("release", "measure", "severities", "component"), name="one_value_for_a_component"
            ),
        ),
        migrations.AddConstraint(
            model_name="trackedmeasure",
            constraint=models.UniqueConstraint(
                condition=models.Q(("component", None)),
                fields=("project", "measure", "output", "severities"),
                name="track_a_figure_once",
                violation_error_message="The project already tracks this.",
            ),
        ),
        migrations.AddConstraint(
            model_name="trackedmeasure",
            constraint=models.UniqueConstraint(
                fields=("project", "measure", "output", "severities", "component"),
                name="track_a_components_figure_once",
                violation_error_message="The project already tracks this.",
            ),
        ),
    ]
