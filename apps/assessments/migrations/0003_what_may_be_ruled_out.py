"""Stored copies of frameworks learn which of their areas may be ruled out. Results are left as they are."""

from django.db import migrations

EXCLUDABLE = {"iso-9001": {"4.6", "4.7", "4.19", "4.20"}}


def marked(text):
    for area in text["areas"]:
        # SW-CMM's own area for subcontracts maps to itself, and so does its copy in an adapted framework.
        allowed = area["cmm_areas"] == ["SM"] or area["code"] in EXCLUDABLE.get(text["slug"], ())
        area.setdefault("excludable_goals", [goal["code"] for goal in area["goals"] if allowed])
    return text


def mark_excludable(apps, schema_editor):
    for model, field in (("Assessment", "framework_text"), ("CustomFramework", "text")):
        rows = apps.get_model("assessments", model).objects.using(schema_editor.connection.alias)
        for pk, text in list(rows.values_list("pk", field)):
            rows.filter(pk=pk).update(**{field: marked(text)})


class Migration(migrations.Migration):
    dependencies = [("assessments", "0002_sponsors_assignments_and_grades")]
    operations = [migrations.RunPython(mark_excludable, migrations.RunPython.noop)]
