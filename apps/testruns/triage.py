"""Ties failed cases to defects: once by hand, and from then on by themselves."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db import transaction

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.defects.fields import LONGEST_TITLE
from apps.defects.models import Defect
from apps.defects.references import named_defect
from apps.defects.regressions import note_failure
from apps.projects.signals import announce
from apps.testruns.models import Case, CaseResult, Failure, TestRun
from apps.testruns.services import MAX_LINKED_FAILURES, add_failure, lock_project, remove_failure

MAX_AUTOMATIC_OCCURRENCES = 100  # a defect that has so many gains no more by itself
MAX_ATTACHMENTS_AT_ONCE = 100  # other writers wait meanwhile


def _defect_from(result: CaseResult) -> Defect:
    """Unsaved, with all that the report said."""
    case, run = result.case, result.run
    title = ": ".join(filter(None, (case.name, result.message.partition("\n")[0][:120])))
    facts = {"Test": case.name, "Build": run.build, "Job": case.job, "Date": result.ran_on.isoformat()}
    heading = "\n".join(f"{label}: {value}" for label, value in facts.items() if value)
    details = (result.trace,) if result.message in result.trace else (result.message, result.trace)
    description = "\n\n".join(filter(None, (heading, *details)))
    return Defect(project=case.project, title=title[:LONGEST_TITLE], description=description)


@transaction.atomic
def tie_to_defect(result: CaseResult, number: int | None, user: User | None) -> CaseResult:
    """Without a number, a new defect is logged. The test's later failures, in any release or job, attach to it."""
    project = result.case.project
    lock_project(project)
    result = CaseResult.objects.select_related("case__defect", "run").get(pk=result.pk)
    if result.is_pass:
        raise InputError("The case passed here. Choose one of its failures.")
    defect = named_defect(project, {"number": number}) if number else _defect_from(result)
    if defect.pk is None and (known := result.case.defect) and known.is_open:
        raise InputError(f"This test already has defect #{known.number}. Untie it to log another.")
    if result.failure is None or result.failure.defect_id != defect.pk:
        _link_by_hand(result, defect, user)
    result.defect = defect
    result.save(update_fields=["defect", "failure"])
    project.test_cases.filter(name=result.case.name).update(defect=defect)
    _attach_later_failures(result, defect)
    return result


def _link_by_hand(result: CaseResult, defect: Defect, user: User | None) -> None:
    run, earlier = result.run, result.failure
    if earlier and earlier.is_repeat:
        remove_failure(earlier)
    elif result.outcome == CaseResult.Outcome.PASSED_ON_RERUN and not earlier:
        # The run did not count this as a failure, and it must not stand in for one that it did count.
        TestRun.objects.filter(pk=run.pk).update(failures=(run.failures or 0) + 1)
    result.failure = add_failure(run, defect, user)


def _attach_later_failures(result: CaseResult, defect: Defect) -> None:
    """Those that were posted before anybody tied this one."""
    namesakes = result.case.project.test_cases.filter(name=result.case.name)
    later = (
        CaseResult.objects.filter(case__in=namesakes, defect=None, ran_on__gte=result.ran_on)
        .exclude(ran_on=result.ran_on, run__lt=result.run_id)
        .exclude(outcome=CaseResult.Outcome.PASSED)
    )
    first = list(later.select_related("run__project").order_by("ran_on", "run_id")[:MAX_ATTACHMENTS_AT_ONCE])
    later.update(defect=defect)
    for other in first:
        other.defect = defect
    attach_failures(first)


def attach_failures(results: Sequence[CaseResult]) -> None:
    """Results that name a defect also become its occurrences, within the limits. A failure that does not
    stays in its run's count, so the failure data on the clock loses nothing."""
    tied = [result for result in results if result.defect_id and result.outcome == CaseResult.Outcome.FAILED]
    defects = Defect.objects.select_related("duplicate_of").in_bulk({result.defect_id for result in tied})
    _note_regressions(tied, defects)
    room, refused = MAX_ATTACHMENTS_AT_ONCE, set[tuple[int, int]]()
    for result in tied:
        defect = defects.get(result.defect_id)
        if not room or defect is None or (defect.pk, result.run_id) in refused:
            continue
        original = defect.duplicate_of or defect
        if _gains_occurrence(original, result.run):
            result.failure = add_failure(result.run, original, None, is_repeat=True)
            result.save(update_fields=["failure"])
            room -= 1
        else:
            refused.add((defect.pk, result.run_id))


def _note_regressions(results: Sequence[CaseResult], defects: Mapping[Any, Defect]) -> None:
    """Whether or not the failures become occurrences."""
    for (defect_id, _), result in {(r.defect_id, r.run_id): r for r in results}.items():
        if (defect := defects.get(defect_id)) and not defect.is_open:
            note_failure(defect, result.ran_at, None, result.run.release)


def _gains_occurrence(defect: Defect, run: TestRun) -> bool:
    if not defect.is_counted:  # the failure would vanish from the failure data with it
        return False
    if not run.is_on_clock:  # CI may run hundreds of times a day
        same_day = Failure.objects.filter(defect=defect, run__ran_on=run.ran_on, run__release=run.release_id)
        if same_day.exists():
            return False
    return (
        defect.occurrences.count() < MAX_AUTOMATIC_OCCURRENCES
        and run.linked_failures.count() < MAX_LINKED_FAILURES
    )


@transaction.atomic
def untie(case: Case) -> None:
    """Later failures of the test attach to nothing. Earlier ones keep their defect."""
    case.project.test_cases.filter(name=case.name).update(defect=None)
    announce(Case, case.project_id)
