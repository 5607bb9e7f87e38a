from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("defects", "0007_comment_edits"),
        ("projects", "0003_checklist_and_deletion"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AlterField(
            model_name="defect",
            name="description_format",
            field=models.CharField(
                choices=[("plain", "Plain text"), ("markdown", "Markdown")],
                db_default="plain",
                default="plain",
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="defect",
            name="regression",
            field=models.BooleanField(
                db_default=False, default=False, help_text="It came back after it had been fixed."
            ),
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
                ],
                name="defect_by_status",
            ),
        ),
        migrations.AddIndex(
            model_name="defect",
            index=models.Index(fields=["project", "closed_at"], name="defect_by_date_closed"),
        ),
        migrations.AddIndex(
            model_name="defect",
            index=models.Index(
                condition=models.Q(("failed_again_at__isnull", False)),
                fields=["project"],
                name="defect_failed_again",
            ),
        ),
    ]
