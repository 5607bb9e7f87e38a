"""The criteria of an open evaluation that are scored from measures."""

from typing import Any

from apps.measures.queries import readings
from apps.quality.models import Binding, Evaluation
from apps.quality.scoring import score_of_measure


def named_bindings(evaluation: Evaluation) -> list[tuple[str, Binding]]:
    """With each criterion's name. One whose criterion has left the model lies dormant."""
    names = {criterion.key: criterion.name for criterion in evaluation.model.hierarchy.criteria}
    bindings = evaluation.bindings.filter(criterion__in=names).select_related("measure__component")
    return [(names[binding.criterion], binding) for binding in bindings]


def measured_criteria(evaluation: Evaluation) -> dict[str, dict[str, Any]]:
    """By criterion's key. A value that is missing, out of date or from a model that does not fit gives no score."""
    bindings = [binding for _, binding in named_bindings(evaluation)]
    found = readings(evaluation.release, [binding.measure for binding in bindings])
    return {
        binding.criterion: {
            "name": str(binding.measure),
            "url": reading.url,
            "value": reading.value,
            "unit": reading.unit,
            "worst": binding.worst,
            "target": binding.target,
            "stale": reading.status == "stale",
            "doubt": reading.detail.misfit,
            "shown": {"value": reading.text, "worst": binding.worst_text, "target": binding.target_text},
            "score": None
            if reading.value is None or reading.reason
            else score_of_measure(reading.value, binding.worst, binding.target),
        }
        for binding, reading in zip(bindings, found, strict=True)
    }
