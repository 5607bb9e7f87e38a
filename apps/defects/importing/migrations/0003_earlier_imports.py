"""Marks the defects that earlier imports added, so that a later one neither restores them once they are deleted
nor takes their first values for somebody's own."""

from datetime import timedelta

from django.db import migrations
from django.db.models import Count

LONGEST_WRITE = timedelta(minutes=10)


def mark_imported_defects(apps, schema_editor):
    Defect, MergeBase = apps.get_model("defects", "Defect"), apps.get_model("importing", "MergeBase")
    jobs = apps.get_model("jobs", "Job").objects.filter(kind="defect-import", status="done")
    taken = set()
    for project, finished, result in jobs.order_by("finished_at").values_list(
        "project", "finished_at", "result"
    ):
        if not result or result.get("dry_run") or not result.get("created"):
            continue
        # An import gives all its defects one moment, shortly before it ends.
        defects = Defect.objects.filter(project=project).order_by()
        moments = defects.filter(created_at__range=(finished - LONGEST_WRITE, finished)).values("created_at")
        largest_first = moments.annotate(size=Count("*")).order_by("-size", "-created_at")
        for moment, size in largest_first.values_list("created_at", "size"):
            if size <= result["created"] and (project, moment) not in taken:
                taken.add((project, moment))
                rows = defects.filter(created_at=moment).values_list("pk", "external_key")
                MergeBase.objects.bulk_create(
                    (MergeBase(project_id=project, defect_id=pk, key=key) for pk, key in rows), 1000
                )
                break


class Migration(migrations.Migration):
    dependencies = [("importing", "0002_merging")]
    operations = [migrations.RunPython(mark_imported_defects, migrations.RunPython.noop)]
