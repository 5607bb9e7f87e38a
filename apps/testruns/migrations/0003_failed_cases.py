import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("defects", "0003_labels_and_names"),
        ("projects", "0002_release_order"),
        ("testruns", "0002_undeclared_ci_time"),
    ]

    operations = [
        migrations.AddField(
            model_name="report",
            name="case_sample",
            field=models.TextField(blank=True, help_text="Hashes of a few cases that passed."),
        ),
        migrations.AddField(
            model_name="report",
            name="job",
            field=models.CharField(
                blank=True, help_text="The name under which it was posted.", max_length=200
            ),
        ),
        migrations.AddField(
            model_name="report",
            name="suite_number",
            field=models.PositiveIntegerField(
                help_text="Within the run. Several files may share one.", null=True
            ),
        ),
        migrations.AddField(
            model_name="report",
            name="warnings",
            field=models.JSONField(default=list),
        ),
        migrations.AlterField(
            model_name="report",
            name="failed_cases",
            field=models.JSONField(
                default=list, help_text="The first names, in reports without `case_results`."
            ),
        ),
        migrations.AlterField(
            model_name="report",
            name="format",
            field=models.CharField(max_length=20),
        ),
        migrations.CreateModel(
            name="Case",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "job",
                    models.CharField(
                        blank=True, help_text="The name under which it was posted.", max_length=200
                    ),
                ),
                ("name", models.CharField(max_length=500)),
                (
                    "is_outside_case",
                    models.BooleanField(default=False, help_text="It stands for a broken fixture or runner."),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("new", "New"),
                            ("still-failing", "Still failing"),
                            ("flaky", "Flaky"),
                            ("fixed", "Fixed"),
                        ],
                        default="new",
                        max_length=15,
                    ),
                ),
                (
                    "failures",
                    models.PositiveIntegerField(
                        default=0, help_text="Those that passed on a rerun included."
                    ),
                ),
                (
                    "failures_in_a_row",
                    models.PositiveIntegerField(default=0, help_text="Zero if its latest result is a pass."),
                ),
                (
                    "failing_since",
                    models.DateField(help_text="When its latest stretch of failures began.", null=True),
                ),
                ("last_failed_at", models.DateTimeField(null=True)),
                ("last_flaky_on", models.DateField(null=True)),
                ("last_result_on", models.DateField(null=True)),
                (
                    "defect",
                    models.ForeignKey(
                        help_text="Its failures attach to this.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="test_cases",
                        to="defects.defect",
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="test_cases",
                        to="projects.project",
                    ),
                ),
                (
                    "release",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="test_cases",
                        to="projects.release",
                    ),
                ),
            ],
            options={
                "ordering": ["-last_failed_at", "name", "id"],
            },
        ),
        migrations.CreateModel(
            name="CaseResult",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("ran_on", models.DateField(help_text="The run's last day.")),
                (
                    "ran_at",
                    models.DateTimeField(help_text="When it was posted or, for an earlier day, noon."),
                ),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("failed", "Failed"),
                            ("passed-on-rerun", "Passed on a rerun"),
                            ("passed", "Passed"),
                        ],
                        max_length=15,
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("new", "New"),
                            ("still-failing", "Still failing"),
                            ("flaky", "Flaky"),
                            ("fixed", "Fixed"),
                        ],
                        help_text="Of the case, after this result.",
                        max_length=15,
                    ),
                ),
                ("message", models.TextField(blank=True)),
                ("trace", models.TextField(blank=True)),
                (
                    "case",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="results",
                        to="testruns.case",
                    ),
                ),
                (
                    "defect",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="case_results",
                        to="defects.defect",
                    ),
                ),
                (
                    "failure",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="case_result",
                        to="testruns.failure",
                    ),
                ),
                (
                    "report",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="case_results",
                        to="testruns.report",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="case_results",
                        to="testruns.testrun",
                    ),
                ),
            ],
            options={
                "ordering": ["-ran_on", "-run_id", "id"],
            },
        ),
        migrations.AddField(
            model_name="case",
            name="last_failure",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="testruns.caseresult",
            ),
        ),
        migrations.AddIndex(
            model_name="caseresult",
            index=models.Index(fields=["case", "ran_on", "run"], name="testruns_ca_case_id_0834d7_idx"),
        ),
        migrations.AddIndex(
            model_name="case",
            index=models.Index(fields=["project", "name"], name="testruns_ca_project_6bdf19_idx"),
        ),
        migrations.AddIndex(
            model_name="case",
            index=models.Index(fields=["project", "state"], name="testruns_ca_project_6f15d0_idx"),
        ),
    ]
