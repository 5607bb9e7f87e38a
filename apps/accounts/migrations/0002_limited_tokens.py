import django.db.models.deletion
from django.db import migrations, models

import apps.accounts.models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
        ("projects", "0002_release_order"),
    ]

    operations = [
        migrations.AddField(
            model_name="apitoken",
            name="expires_on",
            field=models.DateField(
                blank=True,
                help_text="In UTC. Leave empty for none.",
                null=True,
                validators=[apps.accounts.models._not_past],
                verbose_name="last day",
            ),
        ),
        migrations.AddField(
            model_name="apitoken",
            name="project",
            field=models.ForeignKey(
                blank=True,
                help_text="The only one that it opens.",
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to="projects.project",
            ),
        ),
        migrations.AddField(
            model_name="apitoken",
            name="scope",
            field=models.CharField(
                choices=[
                    ("all", "Whatever you may do"),
                    ("read", "Only read"),
                    ("reports", "Only post test reports"),
                ],
                default="all",
                max_length=10,
                verbose_name="may do",
            ),
        ),
        migrations.AddField(
            model_name="user",
            name="links_made",
            field=models.PositiveIntegerField(
                default=0, editable=False, help_text="Password links so far. Only the last one works."
            ),
        ),
        migrations.AddField(
            model_name="user",
            name="pending_email",
            field=models.EmailField(
                blank=True,
                editable=False,
                help_text="Asked for with a token. It counts once confirmed on the profile page.",
                max_length=254,
            ),
        ),
    ]
