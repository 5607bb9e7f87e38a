"""The frameworks that come with SRel, read from the files in data/."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from apps.assessments.frameworks.structure import Area, Feature, Framework, Level

CMM, ISO_9001 = "sw-cmm", "iso-9001"
SLUGS = (CMM, ISO_9001, "cmmi-dev", "tmmi", "iso-9001-2015")


@cache
def built_in(slug: str) -> Framework:
    source = tomllib.loads((files(__package__) / "data" / f"{slug}.toml").read_text("utf-8"))
    return Framework(
        levels=[Level(**level) for level in source.pop("levels", [])],
        features=[Feature(**feature) for feature in source.pop("features", [])],
        areas=[_area(area, slug) for area in source.pop("areas")],
        **source,
    )


def _area(source: dict[str, Any], slug: str) -> Area:
    goals, questions = source.pop("goals"), source.pop("questions")
    excludable = source.pop("excludable", [])  # true, or the numbers of some goals
    if slug == CMM:
        source["cmm_areas"] = [source["code"]]
    area = Area(**source)
    numbered = {number: area.add_goal(text) for number, text in enumerate(goals, 1)}
    area.excludable_goals.extend(numbered[n].code for n in (numbered if excludable is True else excludable))
    for question in questions:
        goal = numbered[question["goal"]] if "goal" in question else None
        area.add_question(question["text"], goal, question.get("feature"))
    return area
