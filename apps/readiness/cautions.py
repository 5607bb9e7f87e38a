"""What a reader must know beside the verdict, although it blocks nothing."""

from collections.abc import Iterator

from django.db.models import Q

from apps.core.ages import day_in_words
from apps.core.formatting import counted, percent
from apps.defects.models import Severity
from apps.planning.models import Profile
from apps.planning.profiles.comparison import compare
from apps.planning.profiles.usage import Usage
from apps.planning.standing import Standing
from apps.readiness.facts import Facts
from apps.readiness.results import GateResult, Note
from apps.reliability.answer import has_poor_track_record, track_record_sentence
from apps.reliability.doubts import day_of_rise

_NEGLECTED_NAMED = 3
_DEFECTS_NAMED = 10


def cautions(facts: Facts, gates: list[GateResult]) -> list[Note]:
    notes = [note for standing in facts.standings for note in _on_failure_data(facts, standing)]
    notes = [*_on_connections(facts, gates), *_on_hidden_defects(facts), *notes, *_on_profiles(facts)]
    return list({note["text"]: note for note in notes}.values())


def _on_connections(facts: Facts, gates: list[GateResult]) -> Iterator[Note]:
    """A doubt is left to the gates where one of them gives it, and leads to the connection."""
    for health in facts.connections:
        url = health.connection.get_absolute_url()
        is_given = any(gate["url"] == url for gate in gates)
        for text in filter(None, (None if is_given else health.doubt, health.remark)):
            yield Note(text=text, url=url, link="See the connection")


def _on_hidden_defects(facts: Facts) -> Iterator[Note]:
    """The gates see no deleted defect, and one that fails again only where it could break their limit."""
    deleted = facts.release.deleted_blockers.filter(Q(level__lte=Severity.Level.MAJOR) | Q(level=None))
    if numbers := list(deleted.order_by("number").values_list("number", flat=True)):
        yield Note(
            text=f"Deleted while open against this release, and critical, major or not rated: {_listed(numbers)}.",
            url=facts.url("defects:trash"),
            link="See the trash",
        )
    failing = facts.project.defects.failing_again().filter(facts.scope.present)
    if numbers := list(failing.order_by("number").values_list("number", flat=True)):
        yield Note(
            text=f"Closed, but failed again and not yet reopened: {_listed(numbers)}.",
            url=f"{facts.url('defects:list')}?failed_again=true&affects={facts.release.pk}",
            link="See them",
        )


def _listed(numbers: list[int]) -> str:
    more = f" and {len(numbers) - _DEFECTS_NAMED:,} more" if len(numbers) > _DEFECTS_NAMED else ""
    return ", ".join(f"#{number}" for number in numbers[:_DEFECTS_NAMED]) + more


def _on_failure_data(facts: Facts, standing: Standing) -> Iterator[Note]:
    dataset, evidence = standing.objective.dataset, standing.evidence
    adjustments = facts.url("planning:adjustments", facts.release.pk)
    if evidence.rise:
        day = day_of_rise(evidence.rise, dataset)
        text = (
            f"If the program changed{f' about {day_in_words(day)}' if day else ''}, earlier testing no longer speaks "
            "for it. With a change point, it is judged by the testing since."
        )
        yield Note(
            text=text, url=adjustments + (f"?changed_on={day}" if day else ""), link="Mark a change point"
        )
    if has_poor_track_record(list(evidence.track_record)):
        yield Note(
            text=track_record_sentence(list(evidence.track_record)),
            url=standing.url,
            link="See the track record",
        )
    if dataset.is_live and (pooled := dataset.live.pooled_releases):
        text = f"The failure data pool the testing of up to {counted(pooled, 'earlier release')}."
        yield Note(text=text, url=standing.url, link="See the data")
    if dataset.options.get("range_start"):
        yield Note(
            text="The failures before a change point are left out.", url=standing.url, link="See the data"
        )


def _on_profiles(facts: Facts) -> Iterator[Note]:
    for profile in Profile.objects.filter(project=facts.project) if facts.standings else ():
        profile.project = facts.project
        compared = compare(Usage(profile), facts.release)
        if compared.match is None or compared.is_close:
            continue
        text = f"The testing departs from the operational profile “{profile}”: {percent(compared.match)} of it matches."
        if neglected := [row.name for row in compared.neglected[:_NEGLECTED_NAMED]]:
            text += f" Tested too little: {', '.join(neglected)}."
        page = f"{facts.url('planning:profile', profile.pk)}?release={facts.release.pk}"
        yield Note(text=f"{text} Users may meet another failure rate.", url=page, link="Compare")
