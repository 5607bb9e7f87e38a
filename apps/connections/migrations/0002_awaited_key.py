from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("connections", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="syncedissue",
            name="awaited_key",
            field=models.CharField(
                blank=True,
                help_text="Of the original of a duplicate, until that has a defect.",
                max_length=200,
            ),
        ),
        migrations.AddIndex(
            model_name="syncedissue",
            index=models.Index(
                condition=models.Q(("awaited_key", ""), _negated=True),
                fields=["connection", "awaited_key"],
                name="duplicates_that_wait",
            ),
        ),
    ]
