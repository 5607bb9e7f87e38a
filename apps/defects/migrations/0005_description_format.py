from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("defects", "0004_imported_comments"),
    ]

    operations = [
        migrations.AddField(
            model_name="defect",
            name="description_format",
            field=models.CharField(
                choices=[("plain", "Plain text"), ("markdown", "Markdown")],
                db_default="plain",
                default="plain",
                editable=False,
                max_length=10,
            ),
        ),
    ]
