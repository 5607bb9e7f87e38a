from django.db import migrations


def gate_the_parts(apps, schema_editor):
    """A manager who chose to gate the failure intensity could not yet choose to gate its parts."""
    for settings in apps.get_model("readiness", "GateSettings").objects.all():
        if settings.thresholds.keys() & {"intensity-ratio", "objective-met"}:
            settings.thresholds["system-parts"] = None
            settings.save(update_fields=["thresholds"])


class Migration(migrations.Migration):
    dependencies = [("readiness", "0001_initial")]

    operations = [migrations.RunPython(gate_the_parts, migrations.RunPython.noop)]
