"""The growth models. Time is scaled to (0, 1], and every array has a row for each record or draw."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, xlogy

from apps.reliability.engine.data import Array, FailureData, Kind


@dataclass(frozen=True)
class Records:
    """Data sets of one kind, fitted together. Rows of times are padded with time 1 and count 0."""

    kind: Kind
    at: Array
    counts: Array

    @classmethod
    def of(cls, data: FailureData) -> "Records":
        return cls(data.kind, data.at[None] / data.end, data.counts[None])

    @property
    def failures(self) -> Array:
        return np.asarray(self.counts.sum(axis=1, keepdims=True))


class Model:
    """A curve has a `scale`, which has a closed form, and a `shape`, which is searched. Both are columns."""

    name: str
    title: str
    kinds: tuple[Kind, ...] = ("times", "counts")
    log_shapes = (-9.0, 22.0)
    steady_at = 0  # the end of `log_shapes` at which the rate is constant

    def profile(self, shape: Array, records: Records) -> tuple[Array, Array]:
        """The log-likelihood at the best scale, and that scale."""
        raise NotImplementedError

    def simulate(
        self, scale: float, shape: float, like: Records, draws: int, rng: np.random.Generator
    ) -> Records:
        raise NotImplementedError

    def parameters(self, scale: float, shape: float, data: FailureData) -> dict[str, float]:
        raise NotImplementedError

    def mean(self, scale: Array, shape: Array, seen: float, time: Array) -> Array:
        raise NotImplementedError

    def intensity(self, scale: Array, shape: Array, seen: float, time: Array) -> Array:
        raise NotImplementedError

    def total(self, scale: Array, shape: Array, seen: float) -> Array:
        raise NotImplementedError

    def time_to(self, scale: Array, shape: Array, ratio: Array) -> Array:
        """The further time in which the intensity falls to 1 / `ratio` of its present value."""
        raise NotImplementedError

    def gap_hazards(self, scale: Array, shape: Array, records: Records) -> Array:
        """The hazard summed over each gap, which is exponential with mean 1 if the model is right."""
        return np.diff(self.mean(scale, shape, 0, records.at), prepend=0)


class PoissonModel(Model):
    """A non-homogeneous Poisson process with mean value scale × G(shape × t)."""

    def curve(self, x: Array) -> Array:
        raise NotImplementedError

    def log_slope(self, x: Array) -> Array:
        raise NotImplementedError

    def rise(self, start: Array, end: Array) -> Array:
        return self.curve(end) - self.curve(start)

    def inverse(self, level: Array) -> Array:
        raise NotImplementedError

    def profile(self, shape: Array, records: Records) -> tuple[Array, Array]:
        scale = records.failures / self.curve(shape)
        x = shape * records.at
        if records.kind == "times":
            terms = records.counts * (self.log_slope(x) + np.log(shape))
        else:
            rises = self.rise(x - shape * np.diff(records.at, prepend=0), x)
            terms = xlogy(records.counts, rises) - gammaln(records.counts + 1)
        return terms.sum(axis=1, keepdims=True) + xlogy(records.failures, scale) - records.failures, scale

    def simulate(
        self, scale: float, shape: float, like: Records, draws: int, rng: np.random.Generator
    ) -> Records:
        if like.kind == "counts":
            means = scale * np.diff(self.curve(shape * like.at), prepend=0)
            return Records("counts", like.at, rng.poisson(means, (draws, means.size)).astype(float))
        top = self.curve(np.array(shape))
        numbers = rng.poisson(scale * top, (draws, 1))
        real = np.arange(max(1, numbers.max())) < numbers
        return Records(
            "times", np.where(real, self.inverse(top * rng.random(real.shape)) / shape, 1), real.astype(float)
        )

    def mean(self, scale: Array, shape: Array, seen: float, time: Array) -> Array:
        return scale * self.curve(shape * time)

    def intensity(self, scale: Array, shape: Array, seen: float, time: Array) -> Array:
        return scale * shape * np.exp(self.log_slope(shape * time))


class GoelOkumoto(PoissonModel):
    """mu(t) = omega (1 - exp(-bt)); in Musa's terms nu0 = omega and lambda0 = omega b."""

    name, title = "goel-okumoto", "Musa basic (Goel-Okumoto)"

    def curve(self, x: Array) -> Array:
        return -np.expm1(-x)

    def log_slope(self, x: Array) -> Array:
        return -x

    def rise(self, start: Array, end: Array) -> Array:
        return np.exp(-start) * self.curve(end - start)

    def inverse(self, level: Array) -> Array:
        return -np.log1p(-level)

    def parameters(self, scale: float, shape: float, data: FailureData) -> dict[str, float]:
        return {"omega": scale, "b": shape / data.end, "nu0": scale, "lambda0": scale * shape / data.end}

    def total(self, scale: Array, shape: Array, seen: float) -> Array:
        return scale

    def time_to(self, scale: Array, shape: Array, ratio: Array) -> Array:
        return np.log(ratio) / shape


class MusaOkumoto(PoissonModel):
    """mu(t) = ln(1 + lambda0 theta t) / theta."""

    name, title = "musa-okumoto", "Musa-Okumoto logarithmic"

    def curve(self, x: Array) -> Array:
        return np.log1p(x)

    def log_slope(self, x: Array) -> Array:
        return -np.log1p(x)

    def inverse(self, level: Array) -> Array:
        return np.expm1(level)

    def parameters(self, scale: float, shape: float, data: FailureData) -> dict[str, float]:
        return {"lambda0": scale * shape / data.end, "theta": 1 / scale}

    def total(self, scale: Array, shape: Array, seen: float) -> Array:
        return np.full_like(scale, np.inf)

    def time_to(self, scale: Array, shape: Array, ratio: Array) -> Array:
        return (ratio - 1) * (1 + 1 / shape)


class JelinskiMoranda(Model):
    """Gap i has rate phi (N - i + 1). The scale is phi, and the shape is N - n, the faults that remain."""

    name, title = "jelinski-moranda", "Jelinski-Moranda"
    kinds = ("times",)
    log_shapes = (-12.0, 18.0)
    steady_at = 1

    def profile(self, shape: Array, records: Records) -> tuple[Array, Array]:
        seen = records.failures
        scale = seen / (shape + (records.at * records.counts).sum(axis=1, keepdims=True))
        return xlogy(seen, scale) + gammaln(seen + shape + 1) - gammaln(shape + 1) - seen, scale

    def simulate(
        self, scale: float, shape: float, like: Records, draws: int, rng: np.random.Generator
    ) -> Records:
        seen = like.failures.item()
        faults = seen + shape - np.arange(min(np.ceil(seen + shape), seen + 10 * np.sqrt(seen) + 10))
        times = np.cumsum(rng.exponential(1 / (scale * faults), (draws, faults.size)), axis=1)
        return Records("times", np.minimum(times, 1), (times <= 1).astype(float))

    def parameters(self, scale: float, shape: float, data: FailureData) -> dict[str, float]:
        return {"N": data.failures + shape, "phi": scale / data.end}

    def mean(self, scale: Array, shape: Array, seen: float, time: Array) -> Array:
        past = seen * np.expm1(-scale * np.minimum(time, 1)) / np.expm1(-scale)
        return past - shape * np.expm1(-scale * np.maximum(time - 1, 0))

    def intensity(self, scale: Array, shape: Array, seen: float, time: Array) -> Array:
        unfound = seen + shape - self.mean(scale, shape, seen, time)
        return scale * np.where(time < 1, unfound, shape * np.exp(-scale * np.maximum(time - 1, 0)))

    def total(self, scale: Array, shape: Array, seen: float) -> Array:
        return seen + shape

    def time_to(self, scale: Array, shape: Array, ratio: Array) -> Array:
        return np.log(ratio) / scale

    def gap_hazards(self, scale: Array, shape: Array, records: Records) -> Array:
        faults = shape + records.failures - np.arange(records.at.shape[1])
        return scale * faults * np.diff(records.at, prepend=0)


MODELS: dict[str, Model] = {model.name: model for model in (GoelOkumoto(), MusaOkumoto(), JelinskiMoranda())}
ALIASES = {"musa-basic": "goel-okumoto"}
