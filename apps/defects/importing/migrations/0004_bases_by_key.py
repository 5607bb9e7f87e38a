from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("defects", "0008_regressions_and_indexes"),
        ("importing", "0003_earlier_imports"),
        ("projects", "0003_checklist_and_deletion"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="mergebase",
            index=models.Index(fields=["project", "key"], name="bases_by_key"),
        ),
    ]
