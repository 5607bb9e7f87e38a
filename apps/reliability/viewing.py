"""A data set as seen through a `View`: converted, scaled or smoothed, for the page, its export and the API."""

from dataclasses import dataclass

import numpy as np

from apps.core.tables.writing import Export
from apps.reliability.engine.data import Array, FailureData
from apps.reliability.engine.intervals import finite
from apps.reliability.engine.transforms import View, smoothed
from apps.reliability.engine.trend import laplace_series, running_mean
from apps.reliability.models import Dataset


@dataclass(frozen=True)
class Viewed:
    data: FailureData
    unit: str
    smoothing: int

    @classmethod
    def of(cls, dataset: Dataset, view: View) -> "Viewed":
        data = view.converted(dataset.data.with_severities(dataset.severities), dataset.unit)
        return cls(data, view.unit or dataset.unit, view.smoothing or 0)

    def columns(self) -> dict[str, Array]:
        """A value for each failure or interval. `values` are the gaps or the counts."""
        data = self.data
        return {
            "times": data.at,
            "values": data.gaps if data.kind == "times" else data.counts,
            "smoothed": smoothed(data, self.smoothing),
            "cumulative": np.cumsum(data.counts),
            "laplace": laplace_series(data),
            "running_mean": running_mean(data),
        }

    def as_json(self) -> dict[str, object]:
        columns = {name: [finite(value) for value in values] for name, values in self.columns().items()}
        return {"kind": self.data.kind, "unit": self.unit or None, "end": self.data.end, **columns}

    def as_export(self) -> Export:
        time, value, mean = {
            "times": ("Failure time", "Time between failures", "Mean gap so far"),
            "counts": ("Interval end", "Failures", "Mean rate so far"),
        }[self.data.kind]
        headings = [f"{time} ({self.unit})" if self.unit else time, value, "Smoothed", "Failures so far"]
        rows = np.column_stack(list(self.columns().values())).tolist()
        return Export("View", [*headings, "Laplace factor", mean], rows)
