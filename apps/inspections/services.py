"""Writes to inspections, their participants and their findings."""

from collections.abc import Collection

from django.db import transaction

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.defects.models import Defect
from apps.defects.references import moment_on
from apps.defects.services import change_defect, create_defect
from apps.inspections.models import MOST_PARTICIPANTS, Finding, Inspection, Participant
from apps.projects.services import save_row

MOST_FINDINGS = 500
_PASSED_ON = {"release": "release", "component": "component", "phase": "phase_found"}  # to its defects


@transaction.atomic
def save_inspection(inspection: Inspection, user: User | None) -> None:
    before = Inspection.objects.select_for_update().filter(pk=inspection.pk).first()
    if before is None:
        inspection.created_by = user
    save_row(inspection)
    if before:
        _pass_corrections_on(before, inspection, user)


def _pass_corrections_on(before: Inspection, after: Inspection, user: User | None) -> None:
    """To the defects that still hold what they took from the inspection."""
    changed = [name for name in _PASSED_ON if getattr(before, name) != getattr(after, name)]
    if not changed and before.held_on == after.held_on:
        return
    project = after.project
    for defect in project.defects.filter(finding__inspection=after).select_related(*_PASSED_ON.values()):
        values = {
            _PASSED_ON[name]: getattr(after, name)
            for name in changed
            if getattr(defect, _PASSED_ON[name]) == getattr(before, name)
        }
        found_on = defect.found_at and defect.found_at.astimezone(project.zone).date()
        if found_on == before.held_on != after.held_on:
            moment = moment_on(project, after.held_on)
            values["found_at"] = min(moment, defect.closed_at or moment)
        try:
            change_defect(defect, user, values)
        except InputError as error:
            raise InputError(f"Its finding #{defect.number} cannot follow: {error.message}") from None


@transaction.atomic
def save_participant(participant: Participant) -> None:
    others = participant.inspection.participants.exclude(pk=participant.pk)
    if others.count() >= MOST_PARTICIPANTS:
        raise InputError(f"An inspection can have {MOST_PARTICIPANTS} participants at most.")
    if participant.user and others.filter(user=participant.user).exists():
        raise InputError(f"{participant.user} takes part already.", field="user")
    participant.name = str(participant)[:150]  # so that the record outlives the account
    save_row(participant)


@transaction.atomic
def add_finding(
    inspection: Inspection, defect: Defect, found_by: Collection[Participant], user: User | None
) -> Finding:
    """An unsaved defect is logged as found by this inspection. A known one is left as it is."""
    if inspection.findings.count() >= MOST_FINDINGS:
        raise InputError(f"An inspection can have {MOST_FINDINGS} findings at most. Split it.")
    if defect.pk is None:
        for name, defect_field in _PASSED_ON.items():
            setattr(defect, defect_field, getattr(inspection, name))
        defect.how_found = Defect.HowFound.INSPECTION
        defect.found_at = moment_on(inspection.project, inspection.held_on)
        create_defect(defect, user)
    elif known := Finding.objects.filter(defect=Defect.objects.select_for_update().get(pk=defect.pk)).first():
        raise InputError(f"#{defect.number} is a finding of “{known.inspection}” already.", field="number")
    finding = Finding.objects.create(inspection=inspection, defect=defect)
    credit(finding, found_by)
    return finding


@transaction.atomic
def credit(finding: Finding, found_by: Collection[Participant]) -> None:
    for person in found_by:
        if person.inspection_id != finding.inspection_id:
            raise InputError(f"{person} is a participant of another inspection.", field="found_by")
    finding.found_by.set(found_by)
    save_row(finding)
