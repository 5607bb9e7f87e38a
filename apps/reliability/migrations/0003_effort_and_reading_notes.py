from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reliability", "0002_pooling_and_age"),
    ]

    operations = [
        migrations.AddField(
            model_name="analysis",
            name="stored_effort",
            field=models.JSONField(
                help_text="EffortAnalysis.to_json(), where the data have efforts.", null=True
            ),
        ),
        migrations.AddField(
            model_name="dataset",
            name="reading_notes",
            field=models.JSONField(default=list, help_text="What was guessed or left unread in its file."),
        ),
        migrations.AddField(
            model_name="dataset",
            name="stored_efforts",
            field=models.JSONField(default=list, help_text="efforts_to_json()"),
        ),
    ]
