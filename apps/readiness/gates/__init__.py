"""What a release must pass. A kind of gate is one function under `@gate`, in one of these modules."""

from apps.readiness.gates import defects, quality, reliability, testing  # noqa: F401
from apps.readiness.gates.declaring import GATES, Finding, Gate, Status, judge

__all__ = ["GATES", "Finding", "Gate", "Status", "judge"]
