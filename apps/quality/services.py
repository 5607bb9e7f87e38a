from collections.abc import Callable, Iterable, Mapping
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.projects.models import Project
from apps.projects.services import delete_row, save_row
from apps.quality.hierarchy import Hierarchy
from apps.quality.models import Binding, Evaluation, QualityModel, Scorecard
from apps.quality.results import by_same_model, result_of
from apps.quality.scoring import BEST

MOST_RATERS = 50


@transaction.atomic
def reshape_model(model: QualityModel, change: Callable[[Hierarchy], Hierarchy]) -> None:
    """The change applies to the stored attributes, so that two people's changes both stay."""
    current = QualityModel.objects.select_for_update().get(pk=model.pk)
    current.attributes = change(current.hierarchy).to_json()
    save_row(current)


@transaction.atomic
def delete_model(model: QualityModel) -> None:
    if model.evaluations.filter(finalised_at=None).exists():
        raise InputError("An open evaluation uses this model. Finalise or delete that first.")
    delete_row(model)


def may_lead(project: Project, evaluation: Evaluation, user: User) -> bool:
    return project.can_manage or (project.can_edit and evaluation.lead_id == user.pk)


def require_lead(project: Project, evaluation: Evaluation, user: User) -> None:
    if not may_lead(project, evaluation, user):
        raise PermissionDenied("Only whoever started this evaluation, or a manager, can change it.")


@transaction.atomic
def start_evaluation(evaluation: Evaluation, lead: User, raters: Iterable[User]) -> Evaluation:
    """Targets and measured criteria carry over from the last evaluation by the same model."""
    if bool(evaluation.standard_model) == bool(evaluation.own_model):
        raise InputError(
            "Choose either a standard model or one of the project's own.", field="standard_model"
        )
    evaluation.lead, evaluation.model_name = lead, evaluation.model.name
    _check_targets(evaluation)
    last = by_same_model(evaluation).first()
    if last and not evaluation.targets:
        evaluation.targets = {
            k: target for k, target in last.targets.items() if k in evaluation.model.hierarchy
        }
    save_row(evaluation)
    for binding in last.bindings.all() if last else ():
        binding.pk, binding.evaluation = None, evaluation
        binding.save()
    _set_raters(evaluation, raters)
    return evaluation


@transaction.atomic
def change_evaluation(
    evaluation: Evaluation, changes: Mapping[str, Any], raters: Iterable[User] | None = None
) -> Evaluation:
    current = _lock_open(evaluation)
    for name, value in changes.items():
        setattr(current, name, value)
    if "targets" in changes:
        _check_targets(current)
    save_row(current)
    if raters is not None:
        _set_raters(current, raters)
    return current


@transaction.atomic
def delete_evaluation(evaluation: Evaluation) -> None:
    delete_row(_lock_open(evaluation))


@transaction.atomic
def save_binding(binding: Binding) -> None:
    evaluation = _lock_open(binding.evaluation)
    _check_criteria(evaluation, [binding.criterion], "criterion")
    if evaluation.bindings.filter(criterion=binding.criterion).exclude(pk=binding.pk).exists():
        raise InputError("This criterion already has a measure.", field="criterion")
    save_row(binding)


@transaction.atomic
def delete_binding(binding: Binding) -> None:
    _lock_open(binding.evaluation)
    delete_row(binding)


def own_scorecard(evaluation: Evaluation, user: User) -> Scorecard:
    card = evaluation.scorecards.filter(rater=user).first()
    if card is None:
        raise PermissionDenied("You are not a rater of this evaluation. Its lead or a manager can add you.")
    return card


@transaction.atomic
def rate(card: Scorecard, ratings: Mapping[str, Mapping[str, Any]], *, submit: bool) -> Scorecard:
    """Criteria that `ratings` leaves out keep what they had."""
    _check_criteria(_lock_open(card.evaluation), ratings, "ratings")
    card.refresh_from_db()
    merged = card.ratings | {
        key: {"score": rating.get("score"), "note": rating.get("note", "")} for key, rating in ratings.items()
    }
    merged = {key: rating for key, rating in merged.items() if rating["score"] is not None or rating["note"]}
    if (submit or card.submitted_at) and all(rating["score"] is None for rating in merged.values()):
        raise InputError("Give at least one criterion a score.", field="ratings")
    if card.submitted_at and merged != card.ratings:
        card.revised_at = timezone.now()
    if submit and not card.submitted_at:
        card.submitted_at = timezone.now()
    card.ratings = merged
    card.save()
    return card


@transaction.atomic
def finalise(evaluation: Evaluation) -> Evaluation:
    current = _lock_open(evaluation)
    result = result_of(current)
    if result["score"] is None:
        raise InputError("Nothing is scored yet. It takes a submitted rating, or a measure with a value.")
    for entry in result["attributes"]:
        if entry["measure"] and entry["measure"]["stale"]:
            raise InputError(
                f"The value of “{entry['measure']['name']}” is out of date. Wait for its analysis."
            )
    current.frozen_result, current.finalised_at = result, timezone.now()
    current.model_name, current.score, current.coverage = result["model"], result["score"], result["coverage"]
    save_row(current)
    return current


def _lock_open(evaluation: Evaluation) -> Evaluation:
    current = Evaluation.objects.select_for_update().get(pk=evaluation.pk)
    if current.finalised_at:
        raise InputError("This evaluation is finalised, and never changes. Start a new one.")
    return current


def _set_raters(evaluation: Evaluation, raters: Iterable[User]) -> None:
    chosen = set(raters)
    if len(chosen) > MOST_RATERS:
        raise InputError(f"An evaluation may have {MOST_RATERS} raters at most.", field="raters")
    present = {card.rater: card for card in evaluation.scorecards.select_related("rater")}
    for user in set(present) - chosen:
        if present[user].ratings:
            raise InputError(f"{user} has begun rating, and removing them would lose that.", field="raters")
        present[user].delete()
    allowed = set(evaluation.project.editors())
    for user in sorted(chosen - set(present), key=lambda user: user.username):
        if user not in allowed:
            raise InputError(f"{user} needs the member or manager role to rate.", field="raters")
        Scorecard.objects.create(evaluation=evaluation, rater=user)


def _check_criteria(evaluation: Evaluation, keys: Iterable[str], field: str) -> None:
    known = {criterion.key for criterion in evaluation.model.hierarchy.criteria}
    for key in set(keys) - known:
        raise InputError(f"“{key[:80]}” is not a criterion of {evaluation.model}.", field=field)


def _check_targets(evaluation: Evaluation) -> None:
    for key, target in evaluation.targets.items():
        if key not in evaluation.model.hierarchy:
            raise InputError(f"“{key[:80]}” is not an attribute of {evaluation.model}.", field="targets")
        if not 0 <= target <= BEST:
            raise InputError(f"A target is a score from 0 to {BEST}.", field="targets")
