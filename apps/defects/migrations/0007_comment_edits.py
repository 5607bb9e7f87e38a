from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("defects", "0006_trash_and_custom_fields"),
    ]

    operations = [
        migrations.AddField(
            model_name="comment",
            name="edited_at",
            field=models.DateTimeField(editable=False, help_text="Null if it was never edited.", null=True),
        ),
        migrations.AddField(
            model_name="comment",
            name="text_format",
            field=models.CharField(
                choices=[("plain", "Plain text"), ("markdown", "Markdown")],
                db_default="plain",
                default="plain",
                editable=False,
                max_length=10,
            ),
        ),
    ]
