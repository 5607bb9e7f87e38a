from django.db import migrations, models

CHECKLIST_HELP = "Until its first steps are done or dismissed."


class Migration(migrations.Migration):
    dependencies = [("projects", "0002_release_order")]

    operations = [
        migrations.AddField(
            model_name="project",
            name="deleted_at",
            field=models.DateTimeField(editable=False, help_text="A job is removing its rows.", null=True),
        ),
        # Projects that exist are past their first steps.
        migrations.AddField(
            model_name="project",
            name="shows_checklist",
            field=models.BooleanField(default=False, editable=False, help_text=CHECKLIST_HELP),
        ),
        migrations.AlterField(
            model_name="project",
            name="shows_checklist",
            field=models.BooleanField(default=True, editable=False, help_text=CHECKLIST_HELP),
        ),
    ]
