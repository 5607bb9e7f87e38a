"""The rules that tie a defect's status, resolution, dates and phases together."""

from collections.abc import Collection

from apps.core.errors import InputError
from apps.defects import history
from apps.defects.models import Defect


def settle(before: Defect, after: Defect, given: Collection[str]) -> None:
    """Fill in what follows from a change, or refuse it. `given` names the fields that were set on purpose.

    A rule applies only when one of its fields changes, so that an oddity from an import blocks no other edit.
    """
    changed = set(history.differing(before, after))
    _settle_resolution(after, changed)
    if after.is_open:
        if "closed_at" in changed and after.closed_at:
            raise InputError("An open defect has no closing date. Resolve it first.", field="closed_at")
        after.resolution, after.closed_at = "", None
    elif before.is_open:
        after.resolution = after.resolution or Defect.Resolution.FIXED
        if after.closed_at is None and "closed_at" not in given:
            after.closed_at = max(after.updated_at, after.found_at or after.updated_at)
    if after.resolution != Defect.Resolution.DUPLICATE:
        after.duplicate_of = None
    _check_order(after, changed)


def _settle_resolution(defect: Defect, changed: set[str]) -> None:
    if "duplicate_of" in changed and defect.duplicate_of:
        if "resolution" in changed and defect.resolution != Defect.Resolution.DUPLICATE:
            raise InputError("Only a duplicate can name an original.", field="duplicate_of")
        defect.duplicate_of = _original(defect, defect.duplicate_of)
        defect.resolution = Defect.Resolution.DUPLICATE
        changed.add("resolution")
    if "resolution" in changed and defect.resolution and defect.is_open:
        if "status" in changed:
            raise InputError("An open defect has no resolution.", field="resolution")
        defect.status = Defect.Status.RESOLVED


def _original(defect: Defect, named: Defect) -> Defect:
    """The end of a chain of duplicates. A loop would leave the fault out of every analysis."""
    seen = {defect.pk}
    while named.pk not in seen:
        if named.duplicate_of is None:
            return named
        seen.add(named.pk)
        named = named.duplicate_of
    raise InputError(
        "A defect cannot be a duplicate of itself or of its own duplicate.", field="duplicate_of"
    )


def _check_order(defect: Defect, changed: set[str]) -> None:
    found, closed = defect.found_at, defect.closed_at
    if changed & {"found_at", "closed_at"} and found and closed and closed < found:
        field = "closed_at" if "closed_at" in changed else "found_at"
        raise InputError("A defect cannot be closed before it was found.", field=field)
    if changed & {"phase_injected", "phase_found"}:
        injected, found_in = defect.phase_injected, defect.phase_found
        if injected and found_in and found_in.position < injected.position:
            raise InputError(
                f"A defect injected in {injected} cannot be found earlier, in {found_in}.",
                field="phase_found" if "phase_found" in changed else "phase_injected",
            )
