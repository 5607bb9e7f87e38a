"""Coverage reports. Where a tool counts statements and not lines, those stand for the lines."""

import re
from collections import Counter
from collections.abc import Hashable

from apps.core.errors import InputError
from apps.testruns.reports.readers import Element, ReportReader
from apps.testruns.reports.results import Coverage

_CONDITIONS = re.compile(r"\((\d{1,6})/(\d{1,6})\)")
_LCOV_TOTALS = ("LH", "LF", "BRH", "BRF")
_GO_MODE = re.compile(r"mode: (set|count|atomic)\b")
_GO_BLOCK = re.compile(r"(.+:\d+\.\d+,\d+\.\d+) (\d{1,9}) (\d+)")


class _Points:
    """Lines or branches. One that is listed twice, by two classes or two test names, counts once."""

    def __init__(self) -> None:
        self.best: dict[Hashable, tuple[int, int]] = {}

    def add(self, key: Hashable, covered: int, total: int = 1) -> None:
        self.best[key] = max((covered, total), self.best.get(key, (0, 0)))

    def totals(self) -> tuple[int, int]:
        return sum(pair[0] for pair in self.best.values()), sum(pair[1] for pair in self.best.values())


class CoverageReader(ReportReader):
    def __init__(self) -> None:
        super().__init__()
        self.lines, self.branches = _Points(), _Points()

    def result(self) -> Coverage:
        return Coverage.checked(self.lines.totals(), self.branches.totals())


class CoberturaReader(CoverageReader):
    format, label = "cobertura", "Cobertura XML"
    roots = ("coverage",)

    def start(self, element: Element) -> None:
        # Each method lists its lines a second time.
        if element.tag == "line" and element.is_in("lines", "class") and element.get("number") != "0":
            owner = element.ancestors("class")[-1]
            line = owner.get("filename") or owner.get("name"), element.get("number")
            self.lines.add(line, _was_hit(element.get("hits")))
            if conditions := _CONDITIONS.search(element.get("condition-coverage")):
                self.branches.add(line, int(conditions[1]), int(conditions[2]))

    def end(self, element: Element) -> None:
        """The tool's own totals where it gives them, so that both show the same figure."""
        if element.parent is None:
            self.start_time.offer(element.get("timestamp"))
            for noun, listed in (("lines", self.lines), ("branches", self.branches)):
                covered, total = (element.get(f"{noun}-{part}") for part in ("covered", "valid"))
                if re.fullmatch(r"\d{1,12} \d{1,12}", f"{covered} {total}") and int(total):
                    listed.best = {noun: (int(covered), int(total))}


class CloverReader(CoverageReader):
    """The project's totals, or else its files'. A testproject measures the tests themselves."""

    format, label = "clover", "Clover"
    roots = ("coverage",)
    kept_tags = ("metrics",)

    @classmethod
    def recognises(cls, text: str) -> bool:
        return re.search(r"<project[\s/>]", text) is not None

    def end(self, element: Element) -> None:
        if element.tag in ("coverage", "project"):
            self.start_time.offer(element.get("timestamp") or element.get("generated"))
        if not (metrics := element.find("metrics")):
            return
        if element.tag == "project" and _count(metrics, "statements"):
            self.lines, self.branches = _Points(), _Points()
        elif element.tag != "file" or not element.ancestors("project"):
            return
        for points, noun in ((self.lines, "statements"), (self.branches, "conditionals")):
            points.add(len(points.best), _count(metrics, f"covered{noun}"), _count(metrics, noun))


class JaCoCoReader(CoverageReader):
    """Every level repeats the counters of those below it, so only the report's own are read."""

    format, label = "jacoco", "JaCoCo"
    roots = ("report",)

    def start(self, element: Element) -> None:
        if element.tag == "sessioninfo":
            self.start_time.offer(element.get("start"))
        elif (
            element.tag == "counter" and element.is_in("report") and element.get("type") in ("LINE", "BRANCH")
        ):
            points, covered = (
                self.lines if element.get("type") == "LINE" else self.branches,
                _count(element, "covered"),
            )
            points.add("report", covered, covered + _count(element, "missed"))


class OpenCoverReader(CoverageReader):
    format, label = "opencover", "OpenCover"
    roots = ("CoverageSession",)

    def start(self, element: Element) -> None:
        if element.tag == "Summary" and element.is_in("CoverageSession"):
            for points, noun in ((self.lines, "SequencePoints"), (self.branches, "BranchPoints")):
                points.add("session", _count(element, f"visited{noun}"), _count(element, f"num{noun}"))


class LcovReader(CoverageReader):
    format, label = "lcov", "lcov"

    @classmethod
    def recognises(cls, text: str) -> bool:
        return re.search(r"^SF:", text, re.MULTILINE) is not None

    def read_text(self, text: str) -> None:
        file, declared = None, Counter[str]()
        for number, line in enumerate(text.splitlines(), 1):
            key, _, value = line.strip().partition(":")
            try:
                if key in ("SF", "end_of_record"):
                    file = value if key == "SF" else None
                elif key in _LCOV_TOTALS:
                    declared[key] += int(value)
                else:
                    self._add_point(file, key, value)
            except ValueError:
                raise InputError(f"Line {number:,} is not valid lcov: {line[:60]!r}.") from None
        if file is not None:
            raise InputError("The lcov file is cut short: its last record has no end_of_record.")
        for points, prefix in ((self.lines, "L"), (self.branches, "BR")):
            if not points.best:
                points.add("declared", declared[f"{prefix}H"], declared[f"{prefix}F"])

    def _add_point(self, file: str | None, key: str, value: str) -> None:
        if key == "DA":
            place, hits, *_checksum = value.split(",")
            if int(place) > 0:  # generated code is put on line 0, which no file has
                self.lines.add((file, int(place)), _was_hit(hits))
        elif key == "BRDA":
            branch, taken = value.rsplit(",", 1)
            self.branches.add((file, branch), _was_hit(taken))


class GoProfileReader(CoverageReader):
    """With -coverpkg, or in joined profiles, a block comes once for each package's tests."""

    format, label = "go", "Go coverage profile"

    @classmethod
    def recognises(cls, text: str) -> bool:
        return bool(_GO_MODE.match(text))

    def read_text(self, text: str) -> None:
        for number, line in enumerate(map(str.strip, text.splitlines()), 1):
            if block := _GO_BLOCK.fullmatch(line):
                self.lines.add(block[1], int(block[2]) * _was_hit(block[3]), int(block[2]))
            elif line and not _GO_MODE.match(line):
                raise InputError(f"Line {number:,} is not part of a Go coverage profile: {line[:60]!r}.")


def _count(element: Element, name: str) -> int:
    text = element.get(name).strip() or "0"
    if not re.fullmatch(r"\d{1,12}", text):
        raise InputError(f"In <{element.tag}>, {name} is not a count: {text[:40]!r}.")
    return int(text)


def _was_hit(count: str) -> bool:
    try:
        return float(count) > 0
    except ValueError:  # lcov writes "-" for a branch that was never reached
        return False
