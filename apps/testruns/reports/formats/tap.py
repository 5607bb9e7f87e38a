"""The Test Anything Protocol, up to version 14."""

import re
from dataclasses import dataclass, field
from textwrap import dedent

from apps.core.errors import InputError
from apps.testruns.reports.readers import CasesReader
from apps.testruns.reports.results import MAX_DEPTH, MAX_ELEMENTS, Attempt, Outcome

_POINT = re.compile(r"(not )?ok(?:\s+(\d+)\b|(?=\s|$))\s*(?:-\s+)?(.*)")
_DIRECTIVE = re.compile(r"(?<!\\)#\s*(skip|todo\b)", re.IGNORECASE)
_TIME = re.compile(r"(?:# time=| in )(\d+(?:\.\d+)?m?s)$")  # node-tap's and Bats's
_PLAN = re.compile(r"1\.\.(\d{1,9})\s*(?:#.*)?")
_SIGNS = re.compile(r"^(?:K?TAP version \d|1\.\.\d+ *(?:#|$)|(?:not )?ok \d)", re.MULTILINE)
_MESSAGE = re.compile(r"^(?:message|error): *(?:[|>][-+]?\n +)?(.+)", re.MULTILINE)
_DURATION = re.compile(r"^duration_ms: *([\d.]+)", re.MULTILINE)


@dataclass
class _Point:
    indent: int
    name: str
    outcome: Outcome
    time: str
    subtests: list["_Point"]
    block: list[str] = field(default_factory=list)  # YAML
    comments: list[str] = field(default_factory=list)


class TapReader(CasesReader):
    """Where a test has subtests, they are the cases. A TODO that fails, as expected, is not run."""

    format, label = "tap", "TAP"

    def __init__(self) -> None:
        super().__init__()
        self.points: list[_Point] = []  # those that no later point has taken as its subtests
        self.plans: list[int] = []

    @classmethod
    def recognises(cls, text: str) -> bool:
        return _SIGNS.search(text) is not None

    def read_text(self, text: str) -> None:
        if text.count("\n") >= MAX_ELEMENTS:
            raise InputError(f"A TAP report may have {MAX_ELEMENTS:,} lines.")
        block_indent, follows_point = None, False
        for line in text.split("\n"):
            content = line.strip()
            indent = len(line) - len(line.lstrip())
            if block_indent is not None and (indent >= block_indent or not content):
                if content == "..." and indent == block_indent:
                    block_indent = None
                else:
                    self.points[-1].block.append(line)
            elif content == "---" and follows_point and indent:
                block_indent = indent
            else:
                block_indent = None
                follows_point = self._read_line(content, indent) or (follows_point and content[:1] in "#")
        for point in self.points:
            self._count(point, ())
        if not self.plans:
            self.warnings.append("It has no plan, such as 1..20, so it may be cut short.")
        elif sum(self.plans) > len(self.points):
            self.broke("The test run", f"It planned {sum(self.plans):,} tests and ran {len(self.points):,}.")

    def _read_line(self, content: str, indent: int) -> bool:
        """True for a test point."""
        if point := _POINT.fullmatch(content):
            self._add_point(indent, *point.groups(""))
            return True
        if not indent and (plan := _PLAN.fullmatch(content)):
            self.plans.append(int(plan[1]))
        elif content.lower().startswith("bail out!"):
            self.broke("The test run", content)
        elif content.startswith("#") and self.points and not content.startswith("# Subtest"):
            self.points[-1].comments.append(content[1:])
        return False

    def _add_point(self, indent: int, negation: str, number: str, description: str) -> None:
        outcome = Outcome.FAILED if negation else Outcome.PASSED
        if directive := _DIRECTIVE.search(description):
            description = description[: directive.start()]
            if negation or directive[1].lower() == "skip":
                outcome = Outcome.SKIPPED
        if time := _TIME.search(description):
            description = description[: time.start()]
        first = len(self.points)
        while first and self.points[first - 1].indent > indent:
            first -= 1
        name = description.replace("\\#", "#").strip() or f"test {number or first + 1}"
        self.points[first:] = [_Point(indent, name, outcome, time[1] if time else "", self.points[first:])]

    def _count(self, point: _Point, parents: tuple[str, ...], *, is_excused: bool = False) -> None:
        if len(parents) >= MAX_DEPTH:
            raise InputError(f"Subtests may be nested {MAX_DEPTH} deep.")
        path, failed_before = (*parents, point.name), self.cases.failed
        outcome = Outcome.SKIPPED if is_excused else point.outcome
        for subtest in point.subtests:
            self._count(subtest, path, is_excused=outcome is Outcome.SKIPPED)
        if point.subtests and (outcome is not Outcome.FAILED or self.cases.failed > failed_before):
            return
        block = dedent("\n".join(point.block))
        message, duration = _MESSAGE.search(block), _DURATION.search(block)
        trace = block or dedent("\n".join(point.comments))
        summary = message[1].strip("'\"") if message else ""
        self.cases.add(Attempt(" > ".join(path), outcome, summary, trace, bool(point.subtests)))
        if not point.subtests:
            self.durations.add_case(f"{duration[1]}ms" if duration else point.time)
