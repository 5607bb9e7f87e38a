"""The bases of every format. A format is one subclass, listed in `formats`."""

from typing import ClassVar

from apps.testruns.reports.results import Attempt, Cases, Coverage, Outcome
from apps.testruns.reports.timing import Durations, StartTime


class Element:
    """An XML element. It holds only those children, and only that text, which its reader asks for."""

    __slots__ = ("attributes", "children", "parent", "tag", "text_parts")

    def __init__(self, tag: str, attributes: dict[str, str], parent: "Element | None") -> None:
        self.tag, self.attributes, self.parent = tag, attributes, parent
        self.children: list[Element] = []
        self.text_parts: list[str] = []

    def get(self, name: str) -> str:
        return self.attributes.get(name, "")

    @property
    def text(self) -> str:
        return "".join(self.text_parts)

    def find(self, *tags: str) -> "Element | None":
        """The first element down this path of tags."""
        if not tags:
            return self
        return next(filter(None, (c.find(*tags[1:]) for c in self.children if c.tag == tags[0])), None)

    def text_at(self, *tags: str) -> str:
        return found.text if (found := self.find(*tags)) else ""

    def is_in(self, *tags: str) -> bool:
        """Whether these are its nearest ancestors, from the parent up."""
        return not tags or bool(self.parent and self.parent.tag == tags[0] and self.parent.is_in(*tags[1:]))

    def ancestors(self, tag: str) -> list["Element"]:
        """The outermost first."""
        if self.parent is None:
            return []
        return [*self.parent.ancestors(tag), *([self.parent] if self.parent.tag == tag else [])]


class ReportReader:
    """An XML format names its `roots` and takes elements. Any other has `recognises` and `read_text`."""

    format: ClassVar[str]
    label: ClassVar[str]
    roots: ClassVar[tuple[str, ...]] = ()
    kept_tags: ClassVar[tuple[str, ...]] = ()  # these stay in their parents, with their text

    def __init__(self) -> None:
        self.start_time = StartTime()
        self.warnings: list[str] = []

    @classmethod
    def recognises(cls, text: str) -> bool:
        return bool(cls.roots)

    def read_text(self, text: str) -> None:
        raise NotImplementedError

    def start(self, element: Element) -> None:
        pass

    def end(self, element: Element) -> None:
        pass

    def result(self) -> Cases | Coverage:
        raise NotImplementedError


class CasesReader(ReportReader):
    def __init__(self) -> None:
        super().__init__()
        self.cases, self.durations = Cases(), Durations()
        self._breakage: Attempt | None = None

    def broke(self, name: str, message: str, trace: str = "") -> None:
        """The tool failed outside its cases. That counts as a failed case if the report would be green."""
        self._breakage = self._breakage or Attempt(name, Outcome.FAILED, message, trace, is_outside_case=True)

    def result(self) -> Cases:
        if self._breakage:
            counted = "" if self.cases.failed else " That counts as one failed case."
            self.warnings.append(f"It reports an error outside its cases, so some may not have run.{counted}")
            if counted:
                self.cases.add(self._breakage)
        self.cases.seconds, warning = self.durations.total()
        self.warnings += filter(None, [warning])
        return self.cases


def outcome_of(word: str, passed: tuple[str, ...], failed: tuple[str, ...]) -> Outcome:
    """A word that is not known is never a pass."""
    word = word.strip().lower()
    return Outcome.PASSED if word in passed else Outcome.FAILED if word in failed else Outcome.SKIPPED
