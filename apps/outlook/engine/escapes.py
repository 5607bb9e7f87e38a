"""How many defects will be reported against a release in its first 90 days.

A Bayesian linear regression of ln(1 + count) over the project's earlier releases, the latest counting most. Each is
described as it stood at the same distance from its own ship date, so a release that is weeks from shipping is compared
with others that were weeks from shipping."""

from dataclasses import dataclass

import numpy as np

from apps.outlook.engine.history import Days, Floats, History, TooLittleHistoryError, count_within
from apps.outlook.engine.sampling import DRAWS, generator
from apps.projects.versions import version_of

ESCAPE_DAYS = 90
MIN_RELEASES, MAX_RELEASES = 5, 60
MIN_NAMED_SHARE = 0.1
_YEAR = 365
_PRIOR_RELEASES = 4  # the usual spread counts for as many
_USUAL_SPREAD = 0.8
# For 1, being a feature release, and ln(1 + x) of its recent reports, its fixes and all of the project's recent reports.
_PRIOR_MEANS = np.array([0, 0.5, 0.5, 0.2, 0.5])
_PRIOR_SPREADS = np.array([10, 0.7, 0.3, 0.2, 0.4])


@dataclass(frozen=True)
class EscapeConstants:
    half_life: float = 15  # releases, of the weight of the past
    prior_width: float = 1  # times the coefficients' prior spreads


CONSTANTS = EscapeConstants()


def is_feature_release(name: str) -> bool:
    """As 3.5.0 and 4.0 are, while 3.5.1 is a patch."""
    return len(version_of(name).numbers) <= 2


def escapes_of(history: History, release: str, ships: int) -> int:
    """As far as the history goes."""
    return count_within(history.reports_against(release), ships, ships + ESCAPE_DAYS)


def earlier_releases(history: History, release: str, day: int) -> list[str]:
    """Those of its series whose 90 days the history holds in full, the latest first. A tracker's versions
    also name sprints and other products."""
    version = version_of(release)

    def is_alike(name: str) -> bool:
        other = version_of(name)
        return other.series == version.series if version.numbers else not other.numbers

    complete = [
        name
        for name, shipped in history.shipped.items()
        if name != release and history.first_day <= shipped <= day - ESCAPE_DAYS and is_alike(name)
    ]
    return sorted(complete, key=lambda name: (history.shipped[name], name), reverse=True)[:MAX_RELEASES]


def named_share(history: History, day: int, days: int = _YEAR) -> float | None:
    """Of the recent reports, the share that name a release."""
    recent = history.is_counted & (history.opened > day - days)
    return float(history.names_release[recent].mean()) if recent.any() else None


def forecast_escapes(
    history: History, release: str, ships: int, day: int, constants: EscapeConstants = CONSTANTS
) -> Days:
    """Draws of the count. Once it has shipped they include those reported so far."""
    seen, since = escapes_of(history, release, ships), day - ships
    if (named_share(history, day) or 0) < MIN_NAMED_SHARE:
        raise TooLittleHistoryError(
            "Escapes cannot be forecast: under a tenth of the last year's reports name the release that they were "
            "found in."
        )
    if since >= ESCAPE_DAYS:
        if ships < history.first_day:
            raise TooLittleHistoryError(
                f"Release {release} shipped before the first report, so its escapes are not known."
            )
        return np.full(DRAWS, seen)
    earlier = earlier_releases(history, release, day)
    if len(earlier) < MIN_RELEASES:
        raise TooLittleHistoryError(
            f"Escapes cannot be forecast yet. That needs the ship dates of {MIN_RELEASES} earlier releases whose first "
            f"{ESCAPE_DAYS} days are over, and there {'is' if len(earlier) == 1 else 'are'} {len(earlier) or 'none'}."
        )
    shipped = [(name, history.shipped[name]) for name in earlier]
    if not any(escapes_of(history, name, on) for name, on in shipped):
        raise TooLittleHistoryError(
            "Escapes cannot be forecast: no earlier release has a report in its first 90 days, so the log does not "
            "seem to hold what users find."
        )
    described = np.array([_describe(history, name, on + since) for name, on in shipped])
    came = [
        count_within(history.reports_against(name), on + max(since, 0), on + ESCAPE_DAYS)
        for name, on in shipped
    ]
    logs = _predict(described, np.log1p(came), _describe(history, release, day), constants)
    # No release draws ten times the reports of the project's busiest 90 days.
    reports = history.reports
    busiest = (np.searchsorted(reports, reports + ESCAPE_DAYS) - np.arange(reports.size)).max()
    return np.asarray(seen + np.rint(np.expm1(np.clip(logs, 0, np.log1p(10 * busiest)))), dtype=np.int64)


def _describe(history: History, release: str, day: int) -> Floats:
    own = count_within(history.reports_against(release), day - ESCAPE_DAYS, day)
    fixes = count_within(history.fixes_in(release), 0, day)
    # A release from the log's first weeks takes the project's pace from the first 90 days that there are.
    until = max(day, history.first_day + ESCAPE_DAYS)
    every = count_within(history.reports, until - ESCAPE_DAYS, until)
    return np.array([1, is_feature_release(release), *np.log1p([own, fixes, every])])


def _predict(described: Floats, logs: Floats, own: Floats, constants: EscapeConstants) -> Floats:
    """The normal and inverse gamma posterior, whose predictive distribution is Student's."""
    weights = 0.5 ** (np.arange(logs.size) / constants.half_life)
    centre = np.append(0, np.average(described[:, 1:], axis=0, weights=weights))
    described, own = described - centre, own - centre
    prior = np.diag((_USUAL_SPREAD / (constants.prior_width * _PRIOR_SPREADS)) ** 2)
    precision = prior + described.T @ (weights[:, None] * described)
    slopes = np.linalg.solve(precision, prior @ _PRIOR_MEANS + described.T @ (weights * logs))
    moved = slopes - _PRIOR_MEANS
    squares = weights @ (logs - described @ slopes) ** 2 + moved @ prior @ moved
    freedom = _PRIOR_RELEASES + weights.sum()
    variance = (_PRIOR_RELEASES * _USUAL_SPREAD**2 + squares) / freedom
    spread = np.sqrt(variance * (1 + own @ np.linalg.solve(precision, own)))
    return np.asarray(own @ slopes + spread * generator().standard_t(freedom, DRAWS))
