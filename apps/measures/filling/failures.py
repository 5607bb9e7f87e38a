"""A release's failures, or those of some severities or one component, with their stored analysis."""

from copy import copy
from functools import cached_property
from typing import Any

from apps.measures.models import Severities
from apps.projects.models import Component, Project, Release
from apps.reliability.doubts import doubt_about
from apps.reliability.engine.data import FailureData
from apps.reliability.live.building import build
from apps.reliability.live.logs import Logs
from apps.reliability.live.queries import default_dataset, why_behind
from apps.reliability.models import Dataset


class LazyLogs:
    """One reading of a project's logs, for as many releases as need it."""

    def __init__(self, project: Project) -> None:
        self.project = project

    @cached_property
    def logs(self) -> Logs:
        return Logs(self.project)


class Failures:
    def __init__(
        self, release: Release, severities: Severities, component: Component | None, reader: LazyLogs
    ) -> None:
        self.release, self.severities, self.component, self.reader = release, severities, component, reader

    @property
    def is_narrowed(self) -> bool:
        return self.severities != Severities.ALL or self.component is not None

    @cached_property
    def whole(self) -> Dataset | None:
        """The release's own live data set or, while that is empty, the newest one uploaded for it."""
        live = default_dataset(self.release)
        if live and live.data.failures:
            return live
        return self.release.datasets.filter(is_live=False).order_by("-pk").first()

    @cached_property
    def dataset(self) -> Dataset | None:
        if not self.is_narrowed:
            return self.whole
        if self.whole is None or not self.whole.is_live:
            return None
        if self.component is None:
            return default_dataset(self.release, self.severities.levels)
        # A component's failures are only counted, so they need no stored data set and no analysis.
        part = copy(self.whole.live)
        part.component, part.levels = self.component, self.severities.levels
        built = build(part, self.reader.logs)
        part.stored_data, part.unit, part.left_out = built.data.to_json(), built.unit, built.left_out
        return part

    @cached_property
    def data(self) -> FailureData | None:
        return self.dataset.data if self.dataset else None

    @cached_property
    def unsorted(self) -> int:
        """Failures that may belong here, but lack the severity or component that would say so."""
        if not (self.is_narrowed and self.dataset):
            return 0
        live: Any = self.dataset if self.component else self.dataset.live
        return sum(live.left_out.get(reason, 0) for reason in ("no_severity", "no_component", "no_defect"))

    @cached_property
    def analysis(self) -> Any:
        """The latest `result`, with the intensity at the start of its curve."""
        if self.dataset is None or self.component:
            return None
        row = self.dataset.analyses.values("result", "curves__intensity__median__0").first()
        return row and row["result"] | {"initial_intensity": row["curves__intensity__median__0"]}

    @cached_property
    def why_stale(self) -> str | None:
        if self.dataset is None:
            return None
        doubt = doubt_about(self.dataset, self.analysis) if self.analysis else None
        return why_behind(self.dataset) or (doubt.words if doubt else None)
