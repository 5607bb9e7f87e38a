from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("defects", "0003_labels_and_names"),
    ]

    operations = [
        migrations.AddField(
            model_name="comment",
            name="imported_at",
            field=models.DateTimeField(editable=False, help_text="Null if written in SRel.", null=True),
        ),
    ]
