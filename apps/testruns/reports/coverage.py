"""Cobertura XML and lcov tracefiles."""

import re
from collections import Counter
from collections.abc import Hashable

from apps.core.errors import InputError
from apps.testruns.reports.result import Coverage

_CONDITIONS = re.compile(r"\((\d{1,6})/(\d{1,6})\)")
_LCOV_TOTALS = ("LH", "LF", "BRH", "BRF")
_MOST_LINES = 10_000_000


class _Points:
    """Lines or branches. One that is listed twice, by two classes or two test names, counts once."""

    def __init__(self) -> None:
        self.best: dict[Hashable, tuple[int, int]] = {}

    def add(self, key: Hashable, covered: int, total: int = 1) -> None:
        self.best[key] = max((covered, total), self.best.get(key, (0, 0)))

    def totals(self) -> tuple[int, int]:
        return sum(pair[0] for pair in self.best.values()), sum(pair[1] for pair in self.best.values())


class CoberturaReader:
    format = "cobertura"

    def __init__(self) -> None:
        self.declared: dict[str, str] = {}
        self.file = ""
        self.lines, self.branches = _Points(), _Points()

    def start(self, path: list[str], attributes: dict[str, str]) -> None:
        if len(path) == 1:
            self.declared = attributes
        elif path[1:] == ["project"]:
            raise InputError("This is a Clover report. Have the tool write Cobertura XML or lcov.")
        elif path[-1] == "class":
            self.file = attributes.get("filename") or attributes.get("name", "")
        elif path[-3:] == ["class", "lines", "line"]:  # each method lists its lines a second time
            line = self.file, attributes.get("number")
            self.lines.add(line, _was_hit(attributes.get("hits", "")))
            if conditions := _CONDITIONS.search(attributes.get("condition-coverage", "")):
                self.branches.add(line, int(conditions[1]), int(conditions[2]))

    def end(self, tag: str) -> None:
        pass

    def result(self) -> Coverage:
        return _coverage(self._totals("lines", self.lines), self._totals("branches", self.branches))

    def _totals(self, noun: str, listed: _Points) -> tuple[int, int]:
        """The tool's own totals where it gives them, so that both show the same figure."""
        covered, total = (self.declared.get(f"{noun}-{part}", "") for part in ("covered", "valid"))
        if re.fullmatch(r"\d{1,12} \d{1,12}", f"{covered} {total}") and int(total):
            return int(covered), int(total)
        return listed.totals()


def read_lcov(text: str) -> Coverage:
    lines, branches, declared = _Points(), _Points(), Counter[str]()
    file = None
    for number, line in enumerate(text.splitlines(), 1):
        key, _, value = line.strip().partition(":")
        try:
            if key in ("SF", "end_of_record"):
                file = value if key == "SF" else None
            elif key == "DA":
                place, hits, *_checksum = value.split(",")
                lines.add((file, int(place)), _was_hit(hits))
            elif key == "BRDA":
                branch, taken = value.rsplit(",", 1)
                branches.add((file, branch), _was_hit(taken))
            elif key in _LCOV_TOTALS:
                declared[key] += int(value)
        except ValueError:
            raise InputError(f"Line {number:,} is not valid lcov: {line[:60]!r}.") from None
    if file is not None:
        raise InputError("The lcov file is cut short: its last record has no end_of_record.")
    return _coverage(
        lines.totals() if lines.best else (declared["LH"], declared["LF"]),
        branches.totals() if branches.best else (declared["BRH"], declared["BRF"]),
    )


def _was_hit(count: str) -> bool:
    try:
        return float(count) > 0
    except ValueError:  # lcov writes "-" for a branch that was never reached
        return False


def _coverage(lines: tuple[int, int], branches: tuple[int, int]) -> Coverage:
    if not lines[1]:
        raise InputError("The coverage report measures no lines.")
    for noun, (covered, total) in (("lines", lines), ("branches", branches)):
        if not 0 <= covered <= total:
            raise InputError(f"The report cannot be right: it covers {covered:,} of {total:,} {noun}.")
        if total > _MOST_LINES:
            raise InputError(f"A report may measure {_MOST_LINES:,} {noun} at most.")
    return Coverage(*lines, *branches) if branches[1] else Coverage(*lines)
