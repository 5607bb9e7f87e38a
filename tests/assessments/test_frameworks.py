import io
import re
from difflib import SequenceMatcher
from itertools import combinations

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.assessments.frameworks.built_in import SLUGS, built_in
from apps.assessments.frameworks.spreadsheet import read_framework
from apps.assessments.frameworks.structure import Framework
from apps.assessments.models import CustomFramework
from apps.assessments.work.declaring import SOURCES
from apps.core.errors import InputError
from tests.assessments.factories import make_panel

CMM, ISO = built_in("sw-cmm"), built_in("iso-9001")
# The number of goals of each key process area in SW-CMM 1.1, by level.
GOALS = {
    2: {"RM": 2, "PP": 3, "PT": 3, "SM": 4, "QA": 4, "CM": 4},
    3: {"PF": 3, "PD": 2, "TP": 3, "IM": 2, "PE": 2, "IC": 3, "PR": 2},
    4: {"QP": 3, "QM": 3},
    5: {"DP": 3, "TM": 3, "PC": 3},
}
TABLE = """Level,Area code,Area,Goal,Question,Feature
2,CR,Code review,,Is it a rule?,Commitment to perform
2,CR,Code review,Changes are reviewed,Was yours?,Practice
2,CR,Code review,Changes are reviewed,"Even the urgent, small ones?",Practice
3,IR,Révision,Causes are found,Was it written up?,practice
"""


def read(table):
    return read_framework(
        table if isinstance(table, bytes) else table.encode(),
        "own",
        "Own",
        sources=[source.slug for source in SOURCES],
    )


def upload(client, table=TABLE, name="House rules"):
    file = SimpleUploadedFile("rules.csv", table.encode())
    return client.post("/api/v1/frameworks/", {"name": name, "file": file}, format="multipart")


def test_the_api_serves_cmm_with_5_levels_18_areas_and_52_goals(cast, api):
    served = api(cast.viewer).get("/api/v1/frameworks/sw-cmm/").json()
    assert [level["name"] for level in served["levels"]] == [
        "Initial",
        "Repeatable",
        "Defined",
        "Managed",
        "Optimizing",
    ]
    assert {(a["level"], a["code"], len(a["goals"])) for a in served["areas"]} == {
        (level, code, count) for level, areas in GOALS.items() for code, count in areas.items()
    }
    assert (len(served["areas"]), sum(len(area["goals"]) for area in served["areas"])) == (18, 52)


def test_the_api_serves_the_20_clauses_with_their_edition_and_mapping(cast, api):
    served = api(cast.viewer).get("/api/v1/frameworks/iso-9001/").json()
    clauses = {clause["code"]: clause for clause in served["areas"]}
    assert list(clauses) == [f"4.{number}" for number in range(1, 21)]
    assert "1987" in served["edition"]
    # As Paulk's comparison maps them, clause by clause, with TP added to 4.18.
    assert ["+".join(clause["cmm_areas"]) for clause in clauses.values()] == [
        *("QA+PP+PT", "QA+PP", "RM", "PE+PP+PT+CM", "CM", "SM", "IM", "CM", "PP", "PE+PR"),
        *("PE", "PE+CM", "PE+CM", "CM", "", "", "QA", "TP", "", ""),
    ]
    assert [code for code, clause in clauses.items() if clause["cmm_coverage"] == "none"] == ["4.15", "4.19"]
    assert all(clause["goals"] and clause["cmm_note"] for clause in clauses.values())


@pytest.mark.parametrize("framework", [CMM, ISO], ids=lambda framework: framework.slug)
def test_questions_cover_every_goal_and_common_feature_of_every_area(framework):
    for area in framework.areas:
        assert {q.goal for q in area.questions} - {None} == {goal.code for goal in area.goals}, area.code
        expected = {"CO", "AB", "AC", "ME", "VE"} if framework is CMM else {None}
        assert {q.feature for q in area.questions} == expected, area.code


# The number of specific goals of each process area, by level, and of subclauses in each clause.
CMMI_GOALS = {
    2: {"REQM": 1, "PP": 3, "PMC": 2, "SAM": 2, "MA": 2, "PPQA": 2, "CM": 3},
    3: {
        "RD": 3,
        "TS": 3,
        "PI": 3,
        "VER": 3,
        "VAL": 2,
        "OPF": 3,
        "OPD": 1,
        "OT": 2,
        "IPM": 2,
        "RSKM": 3,
        "DAR": 1,
    },
    4: {"OPP": 1, "QPM": 2},
    5: {"OPM": 3, "CAR": 2},
}
TMMI_GOALS = {
    level: {f"{level}.{number}": count for number, count in enumerate(counts, 1)}
    for level, counts in {2: (3, 5, 3, 4, 3), 3: (5, 2, 3, 5, 2), 4: (2, 2, 3), 5: (2, 2, 4)}.items()
}
SUBCLAUSES = {4: 4, 5: 3, 6: 3, 7: 5, 8: 7, 9: 3, 10: 3}


@pytest.mark.parametrize(
    ("slug", "goals", "scale", "excludable"),
    [("cmmi-dev", CMMI_GOALS, "satisfied", ["SAM"]), ("tmmi", TMMI_GOALS, "achieved", ["2.5", "3.4"])],
)
def test_the_api_serves_cmmi_and_tmmi_with_their_published_structure(
    cast, api, slug, goals, scale, excludable
):
    served = api(cast.viewer).get(f"/api/v1/frameworks/{slug}/").json()
    assert [(a["level"], a["code"], len(a["goals"])) for a in served["areas"]] == [
        (level, code, count) for level, areas in goals.items() for code, count in areas.items()
    ]
    assert (served["scale"], [a["code"] for a in served["areas"] if a["excludable_goals"]]) == (
        scale,
        excludable,
    )


def test_the_api_serves_clauses_4_to_10_of_2015_and_names_the_revision(cast, api):
    served = api(cast.viewer).get("/api/v1/frameworks/iso-9001-2015/").json()
    assert [area["code"] for area in served["areas"]] == [
        f"{clause}.{n}" for clause, count in SUBCLAUSES.items() for n in range(1, count + 1)
    ]
    assert "2026 revision" in served["edition"] and served["levels"] == []


@pytest.mark.parametrize("slug", SLUGS[2:])
def test_each_newer_framework_asks_about_every_goal_and_can_be_assessed_against(cast, as_user, slug):
    framework = built_in(slug)
    for area in framework.areas:
        assert {q.goal for q in area.questions} - {None} == {goal.code for goal in area.goals}, area.code
        assert {q.feature for q in area.questions} == ({f.code for f in framework.features} or {None})
        assert set(area.evidence) <= {source.slug for source in SOURCES}
    panel, browser = (
        make_panel(cast, slug, target_level=5 if framework.levels else None),
        as_user(cast.manager),
    )
    last = framework.areas[-1].code
    assert "Causal analyses in" in browser.get(panel.page(f"consolidation/{last}/")).text
    panel.rate(
        *(area.code for area in framework.areas), verdict="fully-achieved" if slug == "tmmi" else "satisfied"
    )
    panel.finalise()
    assert "Nothing stands in the way" in browser.get(panel.page("report/")).text


def test_a_framework_loaded_under_a_slug_that_is_now_built_in_keeps_it(cast, api):
    text = read(TABLE).to_json() | {"slug": "tmmi"}
    CustomFramework.objects.create(slug="tmmi", name="Own", text=text, owner=cast.member)
    client = api(cast.viewer)
    names = {entry["slug"]: entry["name"] for entry in client.get("/api/v1/frameworks/").json()["results"]}
    assert (names["tmmi"], names["tmmi-built-in"]) == ("Own", "TMMi, release 1")
    assert [
        len(client.get(f"/api/v1/frameworks/{s}/").json()["areas"]) for s in ("tmmi", "tmmi-built-in")
    ] == [2, 16]


def test_no_question_is_another_with_a_few_words_changed():
    questions = [
        re.findall(r"\w+", q.text.lower()) for f in map(built_in, SLUGS) for q in f.questions.values()
    ]
    sharing = ((a, b) for a, b in combinations(questions, 2) if len(set(a) & set(b)) > 4)
    assert [(a, b) for a, b in sharing if SequenceMatcher(None, a, b).ratio() > 0.6] == []


def test_a_framework_survives_being_stored():
    assert Framework.from_json(ISO.to_json()) == ISO


def test_a_table_becomes_levels_areas_goals_and_questions():
    framework = read(TABLE)
    assert [level.number for level in framework.levels] == [1, 2, 3]
    assert [(area.code, area.name, area.level) for area in framework.areas] == [
        ("CR", "Code review", 2),
        ("IR", "Révision", 3),
    ]
    assert [(q.code, q.goal, q.feature) for q in framework.questions.values()] == [
        ("CR-Q1", None, "CO"),
        ("CR-Q2", "CR-G1", "Practice"),
        ("CR-Q3", "CR-G1", "Practice"),
        ("IR-Q1", "IR-G1", "Practice"),
    ]


def test_a_table_as_people_save_it_reads_like_a_clean_one():
    untidy = (
        "Our framework;;;;;;\r\n;;;;;;\r\n"
        " MATURITY LEVEL ;Code;Key process area;Notes;Goals;Questions;Common feature\r\n"
        "Level 2;CR;Code review;draft;;Is it a rule?;co\r\n"
        ";;;;Changes are  reviewed;Was yours? ;Practice\r\n"
        ';;;;;"Even the urgent,\nsmall ones?";Practice\r\n;;;;;;\r\n'
        "3,0;IR;Révision;;Causes are found;Was it written up?;Practice\r\n"
    )
    assert read(untidy.encode("utf-16")) == read(TABLE)


def test_a_workbook_with_merged_cells_needs_only_three_columns():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["Area", "Goal", "Question"], ["Backups", "They work", "Daily?"], [None, None, "Restored?"]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(saved)
    framework = read(saved.getvalue())
    assert framework.levels == []
    assert [(q.code, q.goal) for q in framework.questions.values()] == [
        ("A1-Q1", "A1-G1"),
        ("A1-Q2", "A1-G1"),
    ]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("Area,Question\nA,Q", "No column is headed Goal"),
        ("Area,Goal,Question", "headings but no rows"),
        ("Area,Goal,Question,Goals\nA,G,Q,H", "Two columns stand for Goal"),
        ("Area,Goal,Question\n,G,Q", "Row 2, column Area: the first row must name an area"),
        ("Area,Goal,Question\nA,G,Q\nB,,Q", "Row 3, column Goal: B has no goal"),
        ("Area,Goal,Question\nA,G,", "Row 2, column Question: A has no question"),
        ("Level,Area,Goal,Question\nhigh,A,G,Q", 'Row 2, column Level: "high" is not a whole number'),
        ("Level,Area,Goal,Question\n2,A,G,Q\n4,B,G,Q", "Level 3 has no area"),
        ("Level,Area,Goal,Question\n,A,G,Q\n2,B,G,Q", "Row 2, column Level: A has no level"),
        ("Level,Area,Goal,Question\n2,A,G,Q\n3,A,H,R", "Row 3, column Level: A has another level in row 2"),
        ("Code,Area,Goal,Question\nX,A,G,Q\nx,B,G,Q", "Row 3, column Area code: x stands for A in row 2"),
        ("Code,Area,Goal,Question\na/b,A,G,Q", "only Latin letters"),
        ("Code,Area,Goal,Question\nX,,G,Q", "the area X has no name"),
        ("Area,Goal,Question,CMM areas\nA,G,Q,PR ZZ", '"ZZ" is not the code of a SW-CMM area'),
        ("Area,Goal,Question,May be ruled out\nA,G,Q,maybe", '"maybe" is none of area, goal'),
        ("Area,Goal,Question,Evidence sources\nA,G,Q,rumours", '"rumours" is none of inspections'),
        ("Area,Goal,Question,Rating scale\nA,G,Q,stars", "neither satisfied nor achieved"),
        ("Area,Goal,Question,Rating scale\nA,G,Q,achieved\nB,G,Q,satisfied", "has one scale"),
        ("Area,Goal,Question\nA,G," + "q" * 1001, "longer than 1,000 characters"),
        ("Area,Goal,Question\n" + "A,G,Q\n" * 51, "Row 52, column Area: an area may have 20 goals and 50"),
        ("Area,Goal,Question\n" + "".join(f"A{n},G,Q\n" for n in range(101)), "100 areas at most"),
        ("Area,Goal,Question\n" + "A,G,Q\n" * 1001, "more than 1,000 rows"),
    ],
    ids=lambda value: value[:30],
)
def test_a_faulty_table_is_refused_with_its_cause(table, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(table)


def test_the_template_loads_as_it_is(cast, as_user):
    browser = as_user(cast.viewer)
    template = SimpleUploadedFile("t.xlsx", browser.get("/assessments/frameworks/template/").content)
    page = browser.post("/assessments/frameworks/new/", {"name": "Template", "file": template}, follow=True)
    assert "Loaded: 2 areas, 3 goals, 5 questions." in page.text
    assert page.request["PATH_INFO"] == "/assessments/frameworks/template-2/"


def test_a_downloaded_framework_loads_with_the_same_content(cast, as_user):
    def content(framework):
        features = {feature.code: feature.name for feature in framework.features}
        return [
            (
                a.code,
                a.name,
                a.level,
                a.goals,
                (a.cmm_areas, a.evidence, a.excludable_goals, framework.scale),
                {(q.text, q.goal, features.get(q.feature)) for q in a.questions},
            )
            for a in framework.areas
        ]

    for framework in map(built_in, SLUGS):
        workbook = as_user(cast.viewer).get(f"/assessments/frameworks/{framework.slug}/download/").content
        assert content(read(workbook)) == content(framework)


def test_a_loaded_framework_is_for_everyone_and_only_its_owner_or_an_administrator_removes_it(cast, api):
    assert upload(api(cast.member)).status_code == 201
    assert upload(api(cast.member), name="house RULES").json() == {
        "name": ["That name is in use. Add a version or a year to it."]
    }
    assert "No column" in upload(api(cast.member), "a,b\n1,2", "Other").json()["file"][0]
    listed = api(cast.outsider).get("/api/v1/frameworks/").json()["results"]
    assert [entry["slug"] for entry in listed] == [
        "sw-cmm",
        "iso-9001",
        "cmmi-dev",
        "tmmi",
        "iso-9001-2015",
        "house-rules",
    ]
    assert api(cast.outsider).delete("/api/v1/frameworks/house-rules/").status_code == 403
    assert api(cast.administrator).delete("/api/v1/frameworks/sw-cmm/").status_code == 403
    assert api(cast.administrator).delete("/api/v1/frameworks/house-rules/").status_code == 204
    assert not CustomFramework.objects.exists()


def test_an_assessment_outlives_its_framework_whose_text_stays_text(cast, api, as_user):
    upload(api(cast.manager), TABLE.replace("Code review", "<u>Review</u>").replace("Practice", "<u>P</u>"))
    panel, browser = make_panel(cast, "house-rules"), as_user(cast.manager)
    assert "&lt;u&gt;Review" in browser.get("/assessments/frameworks/house-rules/").text
    assert browser.post("/assessments/frameworks/house-rules/delete/").status_code == 302
    panel.answer(panel.ann, "CR-Q2")
    panel.rate("CR")
    panel.finalise()
    for path in ("questionnaire/CR/", "consolidation/", "consolidation/CR/", "result/", "report/"):
        text = browser.get(panel.page(path)).text
        assert "&lt;u&gt;Review" in text and "<u>" not in text, path
    assert "not determined. It is at least level 2." in text
    assert browser.get(panel.page("iso-9001/")).status_code == 404
    assert list(panel.reassessed().assessment.scope.goals) == ["CR-G1", "IR-G1"]
