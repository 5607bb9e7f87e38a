"""The shape of a readiness report. It is JSON, with dates in ISO 8601.

A sign-off keeps its report for good, so a key that an earlier format lacks is `NotRequired`."""

from typing import NotRequired, TypedDict

from apps.outlook.engine.results import BurnDown


class GateResult(TypedDict):
    key: str
    title: str
    status: str
    value: float | None
    threshold: float | None
    requirement: str
    finding: str
    url: str
    doubt: NotRequired[str | None]  # why its evidence cannot pass
    cause: NotRequired[str]  # alike for gates that one thing holds back
    subject: NotRequired[str]
    evidence_on: NotRequired[str | None]  # the day of its oldest evidence
    figure: NotRequired[str]  # the value in words, where the gate's limit cannot format it
    waiver: NotRequired[str | None]


class Blocker(TypedDict):
    """One thing to put right, however many gates it holds back."""

    title: str
    status: str
    requirement: str
    finding: str
    url: str
    gates: list[str]
    waiver: str | None


class KnownIssue(TypedDict):
    id: int
    number: int
    title: str
    external_key: str
    severity: str
    kind: str
    decision: str  # in words
    target_release: str | None
    decided_by: str | None
    decided_at: str | None
    reason: str | None
    url: str


class Dates(TypedDict):
    expected_on: str | None
    earliest: str | None
    latest: str | None
    deadline: str | None
    range: str
    probability: float | None
    reached: bool


class ReleaseDate(Dates):
    waits_for: list[str]  # `intensity`, `blockers` or both
    not_before: NotRequired[str | None]  # where there is no expected day: it will probably be no earlier


class OutlookSummary(TypedDict):
    as_of: str
    url: str
    sentences: list[str]  # on new defects and escapes
    burn_down: BurnDown | None


class Option(Dates):
    label: str
    url: str


class ComparedRelease(TypedDict):
    """As it stood when it shipped or, for the report's own release, as it stands."""

    id: int
    name: str
    day: str
    shipped: bool
    day_is_estimate: bool
    open_critical: int | None  # None where the log does not reach back so far
    open_major: int | None
    reports: int | None  # in the four weeks before
    rate: str | None  # of failures, in words


class Line(TypedDict):
    x: list[float] | list[str]
    y: list[float]
    low: NotRequired[list[float]]
    high: NotRequired[list[float]]


class Trend(TypedDict):
    """Format 1 has no `objective`: its lines are multiples of the objective, over the testing."""

    unit: str
    scope: str
    gate: float | None
    past: Line
    ahead: Line | None
    objective: NotRequired[float]
    rate_name: NotRequired[str]
    observed: NotRequired[Line]
    breaks: NotRequired[list[tuple[str, str, str]]]  # first day, last day and name


class Note(TypedDict):
    text: str
    url: str
    link: str


class ReleaseSummary(TypedDict):
    id: int
    name: str
    planned_on: str | None


class Report(TypedDict):
    format: int
    release: ReleaseSummary
    checked_at: str
    verdict: str
    headline: str
    when: list[str]
    gates: list[GateResult]
    gates_off: list[str]
    fingerprint: str
    forecast: Dates | None
    options: list[Option]
    trend: Trend | None
    rests_on: NotRequired[list[str]]
    cautions: NotRequired[list[Note]]
    known_issues: NotRequired[list[KnownIssue]]
    comparison: NotRequired[list[ComparedRelease]]
    release_date: NotRequired[ReleaseDate | None]
    outlook: NotRequired[OutlookSummary | None]
