from django.db import migrations

# The figures that are shares, as they stood when this was written.
SHARES = {
    **{f"ieee-{number}": {"value"} for number in (5, 6, 7, 9, 21, 35, 37, 38)},
    "ieee-3": {"late_share"},
    "ieee-13": {"single_share"},
    "ieee-18": {"value", "low", "high", "single_run"},
    "ieee-23": {"inconsistent_share", "incomplete_share", "misinterpreted_share"},
    "ieee-24": {"value", "requirements_share", "program_share"},
    "ieee-26": {"value", "limit", "next", "reinsertion_rate"},
    "ieee-27": {"found_share"},
    "ieee-28": {"reliability"},
    "ieee-31": {"reliability"},
    "ieee-32": {"value", "documentation", "source", "answered", "sample_share"},
    "ieee-36": {"value", "escaping"},
    "ieee-39": {"value", "mean", "hardware_limit"},
}


def percentages_as_shares(apps, schema_editor):
    """A share that was bound from 50 to 90 meant percentages. Finalised results are stored apart, and stay."""
    for binding in apps.get_model("quality", "Binding").objects.select_related("measure"):
        is_share = binding.measure.output in SHARES.get(binding.measure.measure, ())
        if is_share and all(value == 0 or 2 <= value <= 100 for value in (binding.worst, binding.target)):
            binding.worst, binding.target = binding.worst / 100, binding.target / 100
            binding.save(update_fields=["worst", "target"])


class Migration(migrations.Migration):
    dependencies = [("quality", "0001_initial")]
    operations = [migrations.RunPython(percentages_as_shares, migrations.RunPython.noop)]
