"""Where everything goes.

The spine lies on y = 0 and bones lean back from it, above and below in turn. A cause is a level rib with its
label on top. Its own causes hang from it on a small bone that leans as the large one does. Every rib of a bone
has a band of heights to itself, and every bone a slanted strip to itself, so labels cannot meet.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from apps.causal.diagram import text

LEAN = 0.3  # sideways for each unit of height
LINE_SPACING = 1.2
INDENT, GAP, RIB_GAP, MARGIN = 24.0, 8.0, 7.0, 12.0
SHORTEST_BONE, NARROWEST_BONE = 90.0, 140.0
LABEL_WIDTHS = (270, 230, 190, 320, 380, 460, 560)  # in order of preference
PAGE_WIDTH, PAGE_HEIGHT = 980, 635  # what is left of A4 or Letter in landscape, in CSS pixels

Kind = Literal["effect", "bone", "cause", "count"]
FONT_SIZES: dict[Kind, float] = {"effect": 16, "bone": 15, "cause": 13, "count": 11}
_PADDING: dict[Kind, tuple[float, float]] = {
    "effect": (12, 12),
    "bone": (10, 6),
    "cause": (0, 0),
    "count": (5, 1.4),
}


@dataclass(frozen=True)
class Branch:
    text: str
    children: Sequence["Branch"] = ()
    count: int = 0
    leading: bool = False  # one of the most frequent root causes
    key: str = ""


@dataclass
class Label:
    kind: Kind
    lines: list[str]
    leading: bool = False
    key: str = ""
    left: float = 0
    top: float = 0

    def __post_init__(self) -> None:
        self.size = FONT_SIZES[self.kind]
        self.bold = self.kind != "cause" or self.leading
        self.padding = _PADDING[self.kind]
        size = self.size * (text.BOLD_WIDENING if self.bold else 1)
        self.line_widths = [text.width(line, size) for line in self.lines]
        self.width = max(self.line_widths) + 2 * self.padding[0]
        self.height = len(self.lines) * self.size * LINE_SPACING + 2 * self.padding[1]


@dataclass(frozen=True)
class Line:
    """From (x1, y1) towards the effect."""

    kind: Literal["spine", "bone", "rib", "twig"]
    x1: float
    y1: float
    x2: float
    y2: float


@dataclass
class Drawing:
    labels: list[Label] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)

    def bounds(self) -> tuple[float, float, float, float]:
        """Left, top, width and height, with a margin."""
        xs = [x for line in self.lines for x in (line.x1, line.x2)]
        xs += [x for label in self.labels for x in (label.left, label.left + label.width)]
        ys = [y for label in self.labels for y in (label.top, label.top + label.height)]
        left, top = min(xs) - MARGIN, min(ys) - MARGIN
        return left, top, max(xs) + MARGIN - left, max(ys) + MARGIN - top

    def scale_on_page(self) -> float:
        _, _, width, height = self.bounds()
        return min(1, PAGE_WIDTH / width, PAGE_HEIGHT / height)


def lay_out(effect: str, bones: Sequence[Branch]) -> Drawing:
    """Wraps the labels at whichever width lets the diagram be printed largest."""
    drawings = []
    for limit in LABEL_WIDTHS:
        drawings.append(_draw(effect, bones, limit))
        if drawings[-1].scale_on_page() == 1:
            break
    return max(drawings, key=Drawing.scale_on_page)


def _label(kind: Kind, branch: Branch, limit: float) -> Label:
    return Label(kind, text.wrap(branch.text, FONT_SIZES[kind], limit), branch.leading, branch.key)


def _badge(branch: Branch) -> Label | None:
    return Label("count", [f"{branch.count:,}"], branch.leading, branch.key) if branch.count else None


class _Rib:
    def __init__(self, branch: Branch, depth: int, limit: float) -> None:
        self.inset = depth * INDENT
        self.label = _label("cause", branch, max(limit - self.inset, 0.7 * limit))
        self.badge = _badge(branch)
        self.children = [_Rib(child, depth + 1, limit) for child in branch.children]
        self.height = self.label.height + 2 + RIB_GAP
        # The label must clear the leaning line at its top as well as at its foot.
        self.clearance = GAP + LEAN * self.label.height
        self.length = self.clearance + self.label.width + (self.badge.width + 5 if self.badge else 0) + 4
        self.length = max(self.length, 2 * INDENT)

    def family(self) -> Iterator["_Rib"]:
        yield self
        for child in self.children:
            yield from child.family()


class _Bone:
    def __init__(self, branch: Branch, limit: float) -> None:
        self.label, self.badge = _label("bone", branch, 0.8 * limit), _badge(branch)
        self.ribs = [_Rib(child, 0, limit) for child in branch.children]
        every_rib = [member for rib in self.ribs for member in rib.family()]
        self.height = sum(rib.height for rib in every_rib) + 2 * GAP
        # How far it reaches to the left and right of its line.
        self.reach = max(
            [NARROWEST_BONE, self.label.width / 2, *(rib.inset + rib.length for rib in every_rib)]
        )
        self.overhang = self.label.width / 2 + (self.badge.width + 5 if self.badge else 0)

    def draw(self, drawing: Drawing, foot: float, height: float, side: int) -> None:
        """`side` is -1 above the spine and 1 below it."""
        tip = foot - LEAN * height
        drawing.lines.append(Line("bone", tip, side * height, foot, 0))
        self.label.left = tip - self.label.width / 2
        self.label.top = height if side > 0 else -height - self.label.height
        drawing.labels.append(self.label)
        if self.badge:
            self.badge.left = self.label.left + self.label.width + 5
            self.badge.top = self.label.top + (self.label.height - self.badge.height) / 2
            drawing.labels.append(self.badge)
        spare = (height - self.height) / (len(self.ribs) + 1)
        y = GAP if side > 0 else GAP - height
        for rib in self.ribs:
            y = _draw_rib(drawing, rib, foot, y + spare, side)


def _draw_rib(drawing: Drawing, rib: _Rib, foot: float, top: float, side: int) -> float:
    """Returns the height at which the next rib may start."""

    def joint(inset: float, y: float) -> float:
        return foot - LEAN * abs(y) - inset

    def level(of: _Rib, start: float) -> float:
        return start + of.height - RIB_GAP

    y = level(rib, top)
    end = joint(rib.inset, y)
    unused = 0 if side < 0 else rib.clearance - GAP  # below the spine the line leans away from the label
    drawing.lines.append(Line("twig" if rib.inset else "rib", end - rib.length + unused, y, end, y))
    rib.label.left, rib.label.top = end - rib.clearance + unused - rib.label.width, top
    drawing.labels.append(rib.label)
    if rib.badge:
        rib.badge.left, rib.badge.top = rib.label.left - 5 - rib.badge.width, y - 2 - rib.badge.height
        drawing.labels.append(rib.badge)
    top, last = top + rib.height, y
    for child in rib.children:
        last = level(child, top)
        top = _draw_rib(drawing, child, foot, top, side)
    if rib.children:
        inset = rib.inset + INDENT
        drawing.lines.append(Line("twig", joint(inset, last), last, joint(inset, y), y))
    return top


def _draw(effect: str, branches: Sequence[Branch], limit: float) -> Drawing:
    drawing, tail = Drawing(), -4 * INDENT
    bones = [_Bone(branch, limit) for branch in branches]
    for side, row in ((-1, bones[0::2]), (1, bones[1::2])):
        height = max([SHORTEST_BONE, *(bone.height for bone in row)])
        feet = _feet(row)
        for bone, foot in zip(row, feet, strict=True):
            bone.draw(drawing, foot, height, side)
            tail = min(tail, foot - bone.reach)
    head = _label("effect", Branch(effect), 120 if len(effect) < 90 else 170)
    # A head that is taller than the bones are long must stand clear of their labels.
    beside = [label.left + label.width + GAP for label in drawing.labels if _meets(label, head.height / 2)]
    head.left, head.top = max([0, *beside]), -head.height / 2
    drawing.labels.append(head)
    drawing.lines.append(Line("spine", tail, 0, head.left, 0))
    return drawing


def _meets(label: Label, half_height: float) -> bool:
    return label.top < half_height and label.top + label.height > -half_height


def _feet(row: Sequence[_Bone]) -> list[float]:
    """Where the bones of one side meet the spine, working back from the head."""
    feet = [-1.3 * INDENT]
    for bone, behind in zip(row[::-1], row[-2::-1], strict=False):
        feet.append(feet[-1] - max(bone.reach, bone.label.width / 2 + behind.overhang) - 2 * GAP)
    return feet[::-1][: len(row)]
