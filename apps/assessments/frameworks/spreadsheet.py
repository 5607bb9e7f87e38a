"""A framework as one table, with a row for each question."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from apps.assessments.frameworks.built_in import CMM, built_in
from apps.assessments.frameworks.structure import Area, Feature, Framework, Goal, Level, Scale
from apps.core.errors import InputError
from apps.core.tables import CellError, Limits, Sheet, cell_text, heading_key, read_sheet
from apps.core.tables.limits import MEGABYTE
from apps.core.tables.sheet import quoted
from apps.core.tables.writing import Export, unguarded

LIMITS = Limits(file_bytes=2 * MEGABYTE, unpacked_bytes=20 * MEGABYTE, rows=1_000, columns=50)
MOST_AREAS, MOST_GOALS, MOST_QUESTIONS, MOST_FEATURES = 100, 20, 50, 10

# Heading: the longest text that it takes, and other names for it.
COLUMNS = {
    "Level": (20, ["maturity level"]),
    "Level name": (60, []),
    "Area code": (20, ["code", "clause number"]),
    "Area": (150, ["area name", "process area", "key process area", "kpa", "clause"]),
    "Purpose": (1000, []),
    "CMM areas": (100, ["cmm area"]),
    "Goal": (1000, ["goals"]),
    "Question": (1000, ["questions"]),
    "Feature": (60, ["common feature"]),
    "May be ruled out": (10, ["excludable"]),
    "Evidence sources": (300, []),
    "Rating scale": (20, []),
}
REQUIRED = ("Area", "Goal", "Question")
_HEADINGS = {heading_key(name): column for column, (_, names) in COLUMNS.items() for name in (column, *names)}

_EXAMPLE = [
    "2|Controlled|CR|Code review|No change ships unseen.|PR||Is reviewing every change a written rule?|Policy",
    "||||||Every change is reviewed.|Did a colleague approve your last change?|Practice",
    "|||||||Are urgent fixes reviewed too?|Practice",
    "3|Learning|IR|Incident review|Outages teach us.|DP|Causes are found.|Was the last outage written up?|Practice",
    "||||||Causes are removed.|Are the follow-up tasks done on time?|Practice",
]
TEMPLATE = Export(
    "Framework",
    list(COLUMNS),
    [[int(cell) if cell.isdigit() else cell for cell in f"{row}|||".split("|")] for row in _EXAMPLE],
)


def write_framework(framework: Framework) -> Export:
    """A table that `read_framework` takes back, for people to adapt."""
    features = {feature.code: feature.name for feature in framework.features}
    rows = []
    for area in framework.areas:
        level = framework.level(area.level)
        start = [
            area.level,
            level and level.name,
            area.code,
            area.name,
            area.purpose,
            " ".join(area.cmm_areas),
        ]
        for code, text in [(None, ""), *((goal.code, goal.text) for goal in area.goals)]:
            asked = [[q.text, features.get(q.feature or "")] for q in area.questions if q.goal == code]
            excludable = "area" if area.is_excludable else "goal" if code in area.excludable_goals else ""
            end = [excludable, " ".join(area.evidence), framework.scale]
            rows += [[*start, text, *question, *end] for question in asked or ([["", ""]] if code else [])]
    return Export("Framework", list(COLUMNS), rows)


def read_framework(
    content: bytes, slug: str, name: str, description: str = "", sources: Collection[str] = ()
) -> Framework:
    """`sources` are the sources of evidence that the table may name."""
    builder = _Builder(sources)
    for line in _lines(read_sheet(content, limits=LIMITS)):
        builder.add(line)
    areas = builder.checked_areas()
    features = list(builder.features.values())
    scale = builder.scale or Scale.SATISFIED.value
    return Framework(
        slug, name, "", description, levels=builder.levels(), features=features, areas=areas, scale=scale
    )


@dataclass(frozen=True)
class _Line:
    number: int
    cells: dict[str, str]

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def error(self, column: str, cause: str) -> CellError:
        return CellError(self.number, column, cause)


def _lines(sheet: Sheet) -> list[_Line]:
    header = sheet.find_header(_HEADINGS.__contains__)
    positions: dict[str, int] = {}
    for position, cell in enumerate(sheet.rows[header].cells):
        column = _HEADINGS.get(heading_key(cell))
        if column and positions.setdefault(column, position) != position:
            raise InputError(f"Two columns stand for {column}. Remove or rename one.")
    if missing := [column for column in REQUIRED if column not in positions]:
        raise InputError(f"No column is headed {' or '.join(missing)}. The template shows the layout.")
    lines = []
    for row in sheet.rows_below(header):
        texts = {column: cell_text(row.cell(at)).replace("\0", "") for column, at in positions.items()}
        line = _Line(
            row.number, {column: unguarded(" ".join(text.split())) for column, text in texts.items()}
        )
        for column, (longest, _) in COLUMNS.items():
            if len(line[column]) > longest:
                raise line.error(
                    column, f"the text is longer than {longest:,} characters, which is the limit."
                )
        if any(line.cells.values()):
            lines.append(line)
    return lines


class _Builder:
    """An empty level, area or goal cell continues the one above, as a merged cell does."""

    def __init__(self, sources: Collection[str]) -> None:
        self.sources = sources
        self.scale = ""
        self.excludable: set[str] = set()  # codes of areas and of goals
        self.areas: dict[str, Area] = {}
        self.first_lines: dict[str, _Line] = {}
        self.level_names: dict[int, str] = {}
        self.features: dict[str, Feature] = {}
        self.level: int | None = None
        self.area: Area | None = None
        self.goal: Goal | None = None

    def add(self, line: _Line) -> None:
        self._read_level(line)
        area = self._area_of(line)
        if area is not self.area:
            self.area, self.goal = area, None
        if line["Level"] and area.level != self.level:
            raise line.error("Level", f"{area.name} has another level in row {self._first_row(area)}.")
        if text := line["Goal"]:
            known = (goal for goal in area.goals if goal.text.casefold() == text.casefold())
            self.goal = next(known, None) or area.add_goal(text)
        if line["Question"]:
            area.add_question(line["Question"], self.goal, self._feature_of(line))
        self._read_exclusion(line, area)
        self._read_sources(line, area)
        self._read_scale(line)
        for column, count, most in (
            ("Area", len(self.areas), MOST_AREAS),
            ("Feature", len(self.features), MOST_FEATURES),
        ):
            if count > most:
                raise line.error(column, f"a framework may have {most} {column.lower()}s at most.")
        if len(area.goals) > MOST_GOALS or len(area.questions) > MOST_QUESTIONS:
            raise line.error(
                "Area", f"an area may have {MOST_GOALS} goals and {MOST_QUESTIONS} questions at most."
            )

    def checked_areas(self) -> list[Area]:
        if not self.areas:
            raise InputError("The table has headings but no rows.")
        for area in self.areas.values():
            line = self.first_lines[area.code]
            if not area.goals:
                raise line.error("Goal", f"{area.name} has no goal, so it could not be rated.")
            if not area.questions:
                raise line.error("Question", f"{area.name} has no question.")
            if self.level_names and area.level is None:
                raise line.error("Level", f"{area.name} has no level. Give every area one, or none.")
            area.excludable_goals.extend(g.code for g in area.goals if {area.code, g.code} & self.excludable)
        return sorted(self.areas.values(), key=lambda area: area.level or 0)

    def levels(self) -> list[Level]:
        used = {area.level for area in self.areas.values() if area.level}
        if not used:
            return []
        numbers = range(min(used), max(used) + 1)
        if skipped := [number for number in numbers if number not in used]:
            raise InputError(f"Level {skipped[0]} has no area. Levels must follow one another.")
        return [Level(min(used) - 1, "Initial"), *(Level(n, self.level_names[n]) for n in numbers)]

    def _first_row(self, area: Area) -> int:
        return self.first_lines[area.code].number

    def _read_level(self, line: _Line) -> None:
        if line["Level"]:
            match = re.fullmatch(r"(?:level|l)? ?([1-9])(?:[.,]0+)?", line["Level"], re.IGNORECASE)
            if not match:
                raise line.error("Level", f"{quoted(line['Level'])} is not a whole number from 1 to 9.")
            self.level = int(match[1])
        if self.level:
            self.level_names[self.level] = self.level_names.get(self.level) or line["Level name"]

    def _read_exclusion(self, line: _Line, area: Area) -> None:
        text = line["May be ruled out"]
        if text.casefold() in ("area", "yes", "y", "x", "true"):
            self.excludable.add(area.code)
        elif text.casefold() == "goal" and self.goal:
            self.excludable.add(self.goal.code)
        elif text.casefold() not in ("", "no", "n", "false"):
            raise line.error(
                "May be ruled out", f"{quoted(text)} is none of area, goal (in a goal's row) and no."
            )

    def _read_sources(self, line: _Line, area: Area) -> None:
        for name in re.findall(r"[^\s,;/]+", line["Evidence sources"].lower()):
            if name not in self.sources:
                raise line.error("Evidence sources", f"{quoted(name)} is none of {', '.join(self.sources)}.")
            if name not in area.evidence:
                area.evidence.append(name)

    def _read_scale(self, line: _Line) -> None:
        if not (scale := line["Rating scale"].lower()):
            return
        if scale not in list(Scale):
            raise line.error("Rating scale", f"{quoted(scale)} is neither {' nor '.join(Scale)}.")
        if self.scale not in ("", scale):
            raise line.error(
                "Rating scale", f"a framework has one scale, and a row above gives {self.scale}."
            )
        self.scale = scale

    def _area_of(self, line: _Line) -> Area:
        code, name = line["Area code"], line["Area"]
        if not (code or name):
            if self.area is None:
                raise line.error("Area", "the first row must name an area.")
            return self.area
        if not code:
            named = (area for area in self.areas.values() if area.name.casefold() == name.casefold())
            return next(named, None) or self._new_area(line, self._free_code())
        area = self.areas.get(code.casefold()) or self._new_area(line, code)
        if name and name.casefold() != area.name.casefold():
            raise line.error("Area code", f"{code} stands for {area.name} in row {self._first_row(area)}.")
        return area

    def _free_code(self) -> str:
        return next(f"A{n}" for n in range(1, len(self.areas) + 2) if f"a{n}" not in self.areas)

    def _new_area(self, line: _Line, code: str) -> Area:
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]*", code):
            raise line.error("Area code", f"{quoted(code)} may hold only Latin letters, digits and . _ -")
        if not line["Area"]:
            raise line.error("Area", f"the area {code} has no name.")
        related = list(dict.fromkeys(re.findall(r"[^\s,;/]+", line["CMM areas"].upper())))
        if unknown := [other for other in related if not built_in(CMM).area(other)]:
            raise line.error(
                "CMM areas", f"{quoted(unknown[0])} is not the code of a SW-CMM area, such as PR."
            )
        self.first_lines[code] = line
        area = Area(code, line["Area"], line["Purpose"], self.level, cmm_areas=related)
        return self.areas.setdefault(code.casefold(), area)

    def _feature_of(self, line: _Line) -> str | None:
        if not (name := line["Feature"]):
            return None
        common = (
            f for f in built_in(CMM).features if name.casefold() in (f.code.casefold(), f.name.casefold())
        )
        feature = next(common, None) or Feature(name, name)
        return self.features.setdefault(feature.code.casefold(), feature).code
