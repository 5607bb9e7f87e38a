import django.db.models.deletion
from django.db import migrations, models

import apps.connections.models
import apps.core.encryption


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("jobs", "0003_time_limit"),
        ("projects", "0003_checklist_and_deletion"),
    ]

    operations = [
        migrations.CreateModel(
            name="Connection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("tracker", models.CharField(choices=apps.connections.models.tracker_choices, max_length=40)),
                (
                    "url",
                    models.CharField(
                        help_text="The root of the tracker's API.", max_length=500, verbose_name="address"
                    ),
                ),
                ("remote_project", models.CharField(max_length=200, verbose_name="project in the tracker")),
                ("encrypted_token", apps.core.encryption.CiphertextField(blank=True, editable=False)),
                (
                    "key_prefix",
                    models.CharField(
                        blank=True,
                        help_text="Such as web-, where the project has defects with the same keys from another tracker.",
                        max_length=40,
                    ),
                ),
                ("paused", models.BooleanField(default=False)),
                (
                    "started_at",
                    models.DateTimeField(
                        editable=False, help_text="Until then it counts for nothing.", null=True
                    ),
                ),
                ("next_sync_at", models.DateTimeField(editable=False, null=True)),
                (
                    "requested_at",
                    models.DateTimeField(
                        editable=False, help_text="When somebody last asked for a sync.", null=True
                    ),
                ),
                ("reread_requested_at", models.DateTimeField(editable=False, null=True)),
                (
                    "not_before",
                    models.DateTimeField(editable=False, help_text="The end of a rate limit.", null=True),
                ),
                ("retries", models.PositiveSmallIntegerField(default=0, editable=False)),
                (
                    "progress",
                    models.JSONField(
                        editable=False, help_text="Of an unfinished sync; see syncing/progress.py.", null=True
                    ),
                ),
                (
                    "sync_count",
                    models.PositiveIntegerField(default=0, editable=False, help_text="Of those begun."),
                ),
                (
                    "synced_at",
                    models.DateTimeField(
                        editable=False, help_text="The log has every change up to then.", null=True
                    ),
                ),
                ("read_in_full_at", models.DateTimeField(editable=False, null=True)),
                (
                    "compared_at",
                    models.DateTimeField(editable=False, help_text="With the list of all ids.", null=True),
                ),
                (
                    "changes_since",
                    models.DateTimeField(editable=False, help_text="By the tracker's clock.", null=True),
                ),
                ("mapping_digest", models.CharField(blank=True, editable=False, max_length=32)),
                (
                    "mapped_headings",
                    models.JSONField(
                        default=list,
                        editable=False,
                        help_text="The mapping's columns that this tracker is known to send.",
                    ),
                ),
                (
                    "error",
                    models.TextField(blank=True, editable=False, help_text="Stays until a sync succeeds."),
                ),
                ("announced_status", models.CharField(blank=True, editable=False, max_length=20)),
                (
                    "told_of",
                    models.CharField(
                        blank=True, editable=False, help_text="What managers last heard.", max_length=20
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="jobs.job",
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="connections",
                        to="projects.project",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="SyncedIssue",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("remote_id", models.CharField(max_length=40)),
                (
                    "key",
                    models.CharField(blank=True, help_text="With the connection's prefix.", max_length=200),
                ),
                (
                    "number",
                    models.PositiveIntegerField(
                        help_text="Of its defect. Numbers are never reused.", null=True
                    ),
                ),
                ("changed_at", models.DateTimeField(null=True)),
                (
                    "seen_in",
                    models.PositiveIntegerField(
                        help_text="The `sync_count` at which the tracker last listed it."
                    ),
                ),
                ("needs_lookup", models.BooleanField(default=False)),
                (
                    "is_deleted_here",
                    models.BooleanField(default=False, help_text="Somebody deleted its defect in SRel."),
                ),
                (
                    "fate",
                    models.CharField(
                        blank=True, help_text="How it left, to follow “It was”.", max_length=100
                    ),
                ),
                ("problem", models.CharField(blank=True, max_length=500)),
                (
                    "is_serious",
                    models.BooleanField(default=False, help_text="The problem could hide an open defect."),
                ),
                (
                    "is_dismissed",
                    models.BooleanField(default=False, help_text="By a manager, until the issue changes."),
                ),
                (
                    "connection",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="issues",
                        to="connections.connection",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="SyncedVersion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("remote_id", models.CharField(max_length=200)),
                ("name", models.CharField(max_length=100)),
                ("planned_on", models.DateField(null=True)),
                ("released_on", models.DateField(null=True)),
                (
                    "connection",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="versions",
                        to="connections.connection",
                    ),
                ),
                (
                    "release",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="projects.release",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="connection",
            constraint=models.UniqueConstraint(
                fields=("project", "url", "remote_project"),
                name="one_connection_to_a_project",
                violation_error_message="The project is already connected to that project in that tracker.",
            ),
        ),
        migrations.AddIndex(
            model_name="syncedissue",
            index=models.Index(
                condition=models.Q(("problem", ""), _negated=True),
                fields=["connection"],
                name="issues_with_problems",
            ),
        ),
        migrations.AddIndex(
            model_name="syncedissue",
            index=models.Index(
                condition=models.Q(("fate", ""), _negated=True),
                fields=["connection"],
                name="issues_that_left",
            ),
        ),
        migrations.AddConstraint(
            model_name="syncedissue",
            constraint=models.UniqueConstraint(
                fields=("connection", "remote_id"), name="one_row_for_an_issue"
            ),
        ),
        migrations.AddConstraint(
            model_name="syncedversion",
            constraint=models.UniqueConstraint(
                fields=("connection", "remote_id"), name="one_row_for_a_version"
            ),
        ),
    ]
