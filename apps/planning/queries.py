"""What the apps above ask about a release. Nothing here writes or refits."""

from apps.planning.certification import Certificate, Certification, certification_status
from apps.planning.field import FieldRecord, field_record
from apps.planning.forecast.forecaster import Forecaster
from apps.planning.forecast.options import options
from apps.planning.forecast.results import Forecast, Option
from apps.planning.formulas.estimates import Estimate
from apps.planning.standing import Standing, objective_standings, release_dataset
from apps.projects.models import Release

__all__ = [
    "Certificate",
    "Certification",
    "Estimate",
    "FieldRecord",
    "Forecast",
    "Option",
    "Standing",
    "certification_status",
    "date_forecast",
    "field_record",
    "objective_standings",
    "options_when_late",
    "release_dataset",
]


def date_forecast(release: Release, ratio: float = 1, standings: list[Standing] | None = None) -> Forecast:
    """When each intensity will be at most `ratio` times its objective. Pass `standings` if you have them."""
    return Forecaster(release, ratio, standings).forecast()


def options_when_late(
    release: Release, ratio: float = 1, standings: list[Standing] | None = None
) -> list[Option]:
    return options(Forecaster(release, ratio, standings))
