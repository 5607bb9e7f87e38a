"""The shape of an analysis's result. It is strict JSON, in which None is unknown or unbounded.

Results are stored for good, so a key that an earlier engine did not write is `NotRequired`."""

from typing import Any, Literal, NotRequired, TypedDict

from apps.reliability.engine.data import Kind

TrendVerdict = Literal["growth", "stable", "decay"]
ObjectiveVerdict = Literal["met", "not-met", "uncertain"]


class Interval(TypedDict):
    low: float | None
    median: float | None
    high: float | None
    unbounded: int  # draws with no finite value


class ModelEstimate(Interval):
    value: float | None  # at the best fit


class ModelEstimates(TypedDict):
    intensity: ModelEstimate
    mttf: ModelEstimate
    reliability: ModelEstimate
    total_failures: ModelEstimate
    remaining_failures: ModelEstimate
    remaining_faults: ModelEstimate
    failures_within_horizon: ModelEstimate
    time_to_failures: list[ModelEstimate]
    time_to_objective: NotRequired[ModelEstimate]
    failures_to_objective: NotRequired[ModelEstimate]


class ChiSquare(TypedDict):
    statistic: float
    degrees: int
    p_value: float


class PrequentialScores(TypedDict):
    predictions: int
    loglik: float | None
    u_plot: float | None
    y_plot: float | None
    noise: float | None


class ModelResult(TypedDict):
    model: str
    title: str
    status: Literal["ok", "limit", "not-applicable"]
    reason: str | None
    parameters: dict[str, float | None]
    loglik: float | None
    aic: float | None
    bic: float | None
    total_failures: float | None
    intensity: float | None
    ks: float | None
    ks_p_value: float | None
    chi_square: ChiSquare | None
    held_out_error: float | None
    prequential: PrequentialScores | None
    rank: int | None
    estimates: ModelEstimates | None


class Combination(TypedDict):
    weights: dict[str, float]
    left_out: dict[str, str]
    estimates: ModelEstimates | None
    prequential: PrequentialScores | None
    held_out_error: float | None


class LineFit(TypedDict):
    status: str
    reason: str | None
    lambda0: float | None
    nu0: float | None
    intensity: float | None


class LeastSquares(TypedDict):
    group_size: int
    absolute: LineFit
    relative: LineFit


class DataSummary(TypedDict):
    kind: Kind
    failures: int
    end: float
    unit: NotRequired[str | None]


class Range(TypedDict):
    start: float
    end: float


class TrendTest(TypedDict):
    laplace: float | None  # None where the record is too short to test
    verdict: TrendVerdict


class Stretch(TypedDict):
    """The last part of a record, from `start` on its clock."""

    start: float
    length: float
    failures: int


class Rise(Stretch):
    expected: float  # failures, at the pace before it


class CountForecast(TypedDict):
    horizon: float
    level: float
    low: int
    median: int
    high: int


class Present(TypedDict):
    intensity: Interval
    exact: NotRequired[Stretch | None]  # what the exact Poisson bounds of a short record rest on


class ObjectiveResult(TypedDict):
    intensity: float
    probability_met: float
    verdict: ObjectiveVerdict
    further_time: Interval | None
    further_failures: Interval | None


class BackTest(TypedDict):
    at: float
    horizon: float
    low: int
    median: int
    high: int
    happened: int
    held: bool


class AnalysisResult(TypedDict):
    format: int
    engine_version: str
    settings: dict[str, Any]  # the fields of `Settings`
    data: DataSummary
    range: Range
    severities_left_out: dict[str, int]
    trend: TrendTest
    rise: NotRequired[Rise | None]
    models: list[ModelResult]
    least_squares: LeastSquares
    combination: Combination | None
    forecast: CountForecast | None
    present: Present | None
    objective: ObjectiveResult | None
    track_record: list[BackTest] | None
    trend_series: dict[str, list[float | None]] | None
    warnings: list[str]
