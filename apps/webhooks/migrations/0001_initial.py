import uuid

import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.db import migrations, models

import apps.core.encryption
import apps.webhooks.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("projects", "0003_checklist_and_deletion"),
    ]

    operations = [
        migrations.CreateModel(
            name="KnownCriticalDefects",
            fields=[
                (
                    "project",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="projects.project",
                    ),
                ),
                ("defect_ids", models.JSONField()),
                ("checked_at", models.DateTimeField()),
            ],
            options={
                "verbose_name_plural": "lists of known critical defects",
            },
        ),
        migrations.CreateModel(
            name="Webhook",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(help_text="Who reads it, such as “Release channel”.", max_length=100),
                ),
                (
                    "format",
                    models.CharField(
                        choices=[
                            ("json", "Signed JSON"),
                            ("slack", "Slack"),
                            ("mattermost", "Mattermost"),
                            ("teams", "Microsoft Teams"),
                        ],
                        default="json",
                        max_length=12,
                    ),
                ),
                ("events", models.JSONField(default=apps.webhooks.models.all_events)),
                (
                    "active",
                    models.BooleanField(
                        default=True, help_text="While it is off, nothing is sent or kept for later."
                    ),
                ),
                (
                    "host",
                    models.CharField(blank=True, editable=False, help_text="Of its address.", max_length=255),
                ),
                ("encrypted_url", apps.core.encryption.CiphertextField(blank=True, editable=False)),
                ("encrypted_secret", apps.core.encryption.CiphertextField(blank=True, editable=False)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="webhooks",
                        to="projects.project",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "message_id",
                    models.UUIDField(
                        default=uuid.uuid4,
                        help_text="Sent as `webhook-id`, with every attempt and redelivery.",
                    ),
                ),
                (
                    "event",
                    models.CharField(
                        choices=[
                            ("verdict.changed", "A verdict changes"),
                            ("defect.critical", "A critical defect is logged"),
                            ("release.signed_off", "A release is signed off"),
                            ("sync.failed", "A sync fails"),
                            ("webhook.test", "Test"),
                        ],
                        max_length=30,
                    ),
                ),
                (
                    "payload",
                    models.JSONField(
                        help_text="The message as signed JSON has it. A chat message is made from this."
                    ),
                ),
                (
                    "manual",
                    models.BooleanField(
                        default=False, help_text="A test or a redelivery: tried once, out of turn."
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("pending", "Waiting"), ("delivered", "Delivered"), ("failed", "Failed")],
                        db_index=True,
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("response_status", models.PositiveSmallIntegerField(null=True)),
                ("error", models.TextField(blank=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("attempted_at", models.DateTimeField(null=True)),
                ("next_attempt_at", models.DateTimeField(default=django.utils.timezone.now, null=True)),
                (
                    "webhook",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="deliveries",
                        to="webhooks.webhook",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "deliveries",
                "ordering": ["-id"],
            },
        ),
        migrations.AddConstraint(
            model_name="webhook",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Lower("name"),
                models.F("project"),
                name="webhook_name_unique",
                violation_error_message="That name is already in use.",
            ),
        ),
    ]
