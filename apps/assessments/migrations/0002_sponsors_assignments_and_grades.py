from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("assessments", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="finding",
            name="goal",
            field=models.CharField(
                blank=True, default="", help_text="Empty for the area as a whole.", max_length=30
            ),
        ),
        migrations.AddField(
            model_name="participant",
            name="areas",
            field=models.JSONField(
                help_text="The codes of those assigned to a respondent; null for all.", null=True
            ),
        ),
        migrations.AlterField(
            model_name="goalrating",
            name="rating",
            field=models.CharField(
                choices=[
                    ("satisfied", "Satisfied"),
                    ("not-satisfied", "Not satisfied"),
                    ("fully-achieved", "Fully achieved"),
                    ("largely-achieved", "Largely achieved"),
                    ("partly-achieved", "Partly achieved"),
                    ("not-achieved", "Not achieved"),
                    ("not-applicable", "Not applicable"),
                    ("unrated", "Not rated"),
                ],
                default="unrated",
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="participant",
            name="role",
            field=models.CharField(
                choices=[
                    ("sponsor", "Sponsor"),
                    ("respondent", "Respondent"),
                    ("team", "Team"),
                    ("lead", "Lead"),
                ],
                max_length=10,
            ),
        ),
    ]
