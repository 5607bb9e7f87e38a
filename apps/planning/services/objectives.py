"""A release's objective and its data set's are one fact. It may be changed in either place."""

from contextlib import suppress

from django.db import transaction
from django.db.models import Q

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.planning.evidence import check_counts, data_units_in
from apps.planning.formulas.objectives import plain_unit
from apps.planning.models import Objective, Plan, Scope
from apps.planning.services.plans import apply_change_point
from apps.projects.models import Release
from apps.projects.services import delete_row, save_row
from apps.reliability.live.services import live_dataset, save_live_dataset, take_over_clock
from apps.reliability.models import Dataset, LiveDataset
from apps.reliability.services import change_dataset
from apps.reliability.units import UNNAMED

Clock = LiveDataset.Clock
_DAY_CLOCKS = {"day": Clock.CALENDAR_DAYS, "week": Clock.CALENDAR_DAYS, "working day": Clock.WORKING_DAYS}


def is_standard(dataset: Dataset) -> bool:
    """Whether SRel keeps it, for a release or a project."""
    return dataset.is_live and dataset.live.standard_key is not None


@transaction.atomic
def save_objective(
    objective: Objective, dataset: Dataset | None, user: User | None, *, inherited: bool = False
) -> None:
    """Without a data set, it is judged by the release's live one for its severity."""
    objective.is_inherited = inherited
    for rival in Objective.objects.filter(release=objective.release, severity=objective.severity).exclude(
        pk=objective.pk
    ):
        if not rival.is_inherited:
            raise InputError("This release already has an objective for those failures.")
        delete_objective(rival, user)
    before = Dataset.objects.filter(release_objectives=objective.pk).first() if objective.pk else None
    if dataset is None or (is_standard(dataset) and dataset.release_id == objective.release_id):
        _let_it_choose_the_clock(objective, user)
        dataset = live_dataset(objective.release, Scope(objective.severity).levels)
    elif is_standard(dataset) and dataset.release_id:
        raise InputError("This is the live data set of another release.", field="dataset")
    # The lock makes this wait for, or hold off, a change on the data set's own page.
    objective.dataset = Dataset.objects.select_for_update().get(pk=dataset.pk)
    if other := Objective.objects.filter(dataset=dataset).exclude(pk=objective.pk).first():
        message = (
            f"An objective of release {other.release} is judged by this data set, which can have only one."
        )
        raise InputError(message, field="dataset")
    check_counts(objective.dataset, objective.severity)
    objective.forget_other_forms()
    try:
        data_units = data_units_in(objective.unit, objective.dataset)
    except InputError as error:
        advice = "State the objective in the unit of the data, or change theirs."
        raise InputError(f"{error.message} {advice}", field="unit") from error
    _write(objective, objective.intensity / data_units, user)
    if before and before.pk != dataset.pk:
        change_dataset(before, user, {"objective": None})
    if (plan := Plan.of(objective.release)).changed_on:
        apply_change_point(plan)


def _let_it_choose_the_clock(objective: Objective, user: User | None) -> None:
    """Objectives come before testing, when the release's unit is still only a default."""
    live = live_dataset(objective.release).live
    others = Objective.objects.filter(release=objective.release).exclude(pk=objective.pk)
    if live.stored_data["end"] or others.filter(is_inherited=False).exists():
        return
    try:
        data_units_in(objective.unit, live)
    except InputError:
        for other in others:
            delete_objective(other, user)
        unit = plain_unit(objective.unit)
        live.clock = _DAY_CLOCKS.get(unit.removesuffix("s"), Clock.EXPOSURE)
        live.exposure_unit = unit if live.clock == Clock.EXPOSURE else ""
        save_live_dataset(live, user)


def inherit_objectives(releases: list[Release]) -> None:
    """Each new release that is under way takes over the objectives of the nearest one before it that has any."""
    with_objectives = list(
        Release.objects.filter(project=releases[0].project_id, objectives__isnull=False).distinct()
    )
    for release in Release.objects.filter(pk__in=[new.pk for new in releases], objectives=None).under_way():
        if earlier := next((other for other in with_objectives if not other.is_after(release)), None):
            take_over_clock(release, earlier)
            for objective in earlier.objectives.all():
                objective.pk, objective.release, objective._state.adding = None, release, True
                with suppress(InputError):  # the release's own data already count in another unit
                    save_objective(objective, None, None, inherited=True)


@transaction.atomic
def delete_objective(objective: Objective, user: User | None) -> None:
    change_dataset(objective.dataset, user, {"objective": None})
    delete_row(objective)


def _write(objective: Objective, value: float | None, user: User | None = None) -> None:
    if objective.dataset.objective != value:
        objective.dataset = change_dataset(objective.dataset, user, {"objective": value})
    objective.agreed_objective, objective.agreed_unit = value, objective.dataset.unit
    save_row(objective)


def follow_datasets(project_id: int) -> None:
    """Take over what was changed on a data set: its objective, or its unit."""
    own_live = Q(live__standard_key__isnull=False, release__isnull=False, objective__isnull=False)
    rows = Dataset.objects.filter(own_live | Q(release_objectives__isnull=False), project=project_id)
    agreed = ("release_objectives__agreed_objective", "release_objectives__agreed_unit")
    for pk, value, unit, *last_agreed in list(rows.values_list("pk", "objective", "unit", *agreed)):
        if [value, unit] != last_agreed:
            _follow(pk)


@transaction.atomic
def _follow(dataset_id: int) -> None:
    dataset = Dataset.objects.select_for_update().filter(pk=dataset_id).first()
    if dataset is None:
        return
    objective = Objective.objects.filter(dataset=dataset).first()
    if objective is None and is_standard(dataset):
        objective = _unclaimed(dataset.live)
    if objective is None:
        return
    objective.dataset = dataset
    if dataset.objective not in (None, objective.agreed_objective):
        _restate(objective, dataset)
    elif dataset.unit != objective.agreed_unit:
        _convert_anew(objective)
    elif dataset.objective is None and objective.agreed_objective is not None:
        delete_row(objective)


def _unclaimed(live: LiveDataset) -> Objective | None:
    """A new objective for a release's own data set, unless the release is judged by another."""
    scope = next((scope for scope in Scope if scope.levels == live.levels), None)
    taken = Objective.objects.filter(release=live.release_id, severity=scope)
    if scope is None or live.release is None or live.objective is None or taken.exists():
        return None
    return Objective(release=live.release, severity=scope)


def _restate(objective: Objective, dataset: Dataset) -> None:
    """In the unit that the data set's page asks for it in."""
    assert dataset.objective is not None
    objective.stated_as, objective.unit = Objective.Form.INTENSITY, plain_unit(dataset.units.name) or UNNAMED
    objective.failures, objective.exposure = float(f"{dataset.objective * dataset.units.factor:.14g}"), 1
    objective.is_inherited = False
    objective.forget_other_forms()
    _write(objective, dataset.objective)


def _convert_anew(objective: Objective) -> None:
    if objective.unit == UNNAMED and objective.dataset.unit:  # the unit has only been given its name
        objective.unit = plain_unit(objective.dataset.unit)
    try:
        _write(objective, objective.intensity / data_units_in(objective.unit, objective.dataset))
    except InputError:  # the release keeps its objective, and its standing says why that cannot be judged
        _write(objective, None)
