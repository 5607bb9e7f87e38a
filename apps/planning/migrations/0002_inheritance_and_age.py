import django.utils.timezone
from django.db import migrations, models


def date_the_tests(apps, schema_editor):
    apps.get_model("planning", "Demonstration").objects.update(logged_at=models.F("created_at"))


class Migration(migrations.Migration):
    dependencies = [
        ("planning", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="demonstration",
            name="logged_at",
            field=models.DateTimeField(
                default=django.utils.timezone.now,
                editable=False,
                help_text="When its failures were last typed.",
            ),
        ),
        migrations.AddField(
            model_name="objective",
            name="is_inherited",
            field=models.BooleanField(
                default=False,
                editable=False,
                help_text="It came from the release before, and gives way to one that is set.",
            ),
        ),
        migrations.RunPython(date_the_tests, migrations.RunPython.noop),
    ]
