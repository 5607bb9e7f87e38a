from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("defects", "0008_regressions_and_indexes"),
        ("projects", "0003_checklist_and_deletion"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="defect",
            name="defect_by_status",
        ),
        migrations.AddIndex(
            model_name="defect",
            index=models.Index(
                fields=[
                    "project",
                    "status",
                    "severity",
                    "release",
                    "target_release",
                    "component",
                    "resolution",
                    "found_at",
                    "closed_at",
                    "id",
                    "number",
                ],
                name="defect_by_status",
            ),
        ),
        migrations.AddIndex(
            model_name="defect",
            index=models.Index(
                condition=models.Q(
                    ("resolution__in", ["duplicate", "invalid", "not-reproducible"]), _negated=True
                ),
                fields=["project", "component"],
                name="defect_counted_by_component",
            ),
        ),
    ]
