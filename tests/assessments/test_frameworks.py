import io
import re
from difflib import SequenceMatcher
from itertools import combinations

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.assessments.frameworks.built_in import built_in
from apps.assessments.frameworks.spreadsheet import read_framework
from apps.assessments.frameworks.structure import Framework
from apps.assessments.models import CustomFramework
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
    return read_framework(table if isinstance(table, bytes) else table.encode(), "own", "Own")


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


def test_no_question_is_another_with_a_few_words_changed():
    questions = [re.findall(r"\w+", q.text.lower()) for f in (CMM, ISO) for q in f.questions.values()]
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
        return [
            (
                a.code,
                a.name,
                a.level,
                a.goals,
                a.cmm_areas,
                {(q.text, q.goal, q.feature) for q in a.questions},
            )
            for a in framework.areas
        ]

    for framework in (CMM, ISO):
        workbook = as_user(cast.viewer).get(f"/assessments/frameworks/{framework.slug}/download/").content
        assert content(read(workbook)) == content(framework)


def test_a_loaded_framework_is_for_everyone_and_only_its_owner_or_an_administrator_removes_it(cast, api):
    assert upload(api(cast.member)).status_code == 201
    assert upload(api(cast.member), name="house RULES").json() == {
        "name": ["That name is in use. Add a version or a year to it."]
    }
    assert "No column" in upload(api(cast.member), "a,b\n1,2", "Other").json()["file"][0]
    listed = api(cast.outsider).get("/api/v1/frameworks/").json()["results"]
    assert [entry["slug"] for entry in listed] == ["sw-cmm", "iso-9001", "house-rules"]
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
    assert "Avionics is at level 2 so far" in text
    assert browser.get(panel.page("iso-9001/")).status_code == 404
    assert list(panel.reassessed().assessment.scope.goals) == ["CR-G1", "IR-G1"]
