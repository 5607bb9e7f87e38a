import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("projects", "0002_release_order"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="MailPreference",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("assigned", "A defect is assigned to you"),
                            ("mention", "Someone mentions you"),
                            ("comment", "Someone comments on a defect that you watch"),
                            (
                                "change",
                                "A defect that you watch changes status, severity, assignee or target release",
                            ),
                            ("action", "You are given an action"),
                            ("assessment", "You are added to an assessment"),
                            ("verdict", "A release's verdict changes, in a project that you manage"),
                            ("sync", "A tracker's connection needs attention, in a project that you manage"),
                        ],
                        max_length=20,
                    ),
                ),
                ("by_mail", models.BooleanField()),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("user", "kind"), name="one_mail_preference_a_kind")
                ],
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("assigned", "A defect is assigned to you"),
                            ("mention", "Someone mentions you"),
                            ("comment", "Someone comments on a defect that you watch"),
                            (
                                "change",
                                "A defect that you watch changes status, severity, assignee or target release",
                            ),
                            ("action", "You are given an action"),
                            ("assessment", "You are added to an assessment"),
                            ("verdict", "A release's verdict changes, in a project that you manage"),
                            ("sync", "A tracker's connection needs attention, in a project that you manage"),
                        ],
                        max_length=20,
                    ),
                ),
                ("text", models.CharField(max_length=500)),
                (
                    "excerpt",
                    models.CharField(
                        blank=True, help_text="Such as the start of the comment.", max_length=500
                    ),
                ),
                ("link", models.TextField(help_text="The path of the page that it is about.")),
                ("created_at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                ("read_at", models.DateTimeField(null=True)),
                (
                    "actor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="projects.project",
                    ),
                ),
                (
                    "recipient",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="notices",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
                "indexes": [
                    models.Index(
                        condition=models.Q(("read_at", None)), fields=["recipient"], name="unread_notices"
                    )
                ],
            },
        ),
    ]
