"""The inputs that SRel already knows. A function marked `@fills` gives one measure's, for one release."""

from apps.measures.filling import from_analyses, from_defects, from_source, from_tests  # noqa: F401
from apps.measures.filling.evidence import Evidence, in_order
from apps.measures.filling.filled import FILLERS, Filled, Origin

__all__ = ["FILLERS", "Evidence", "Filled", "Origin", "in_order"]
