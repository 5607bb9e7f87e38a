import html
import re

import pytest
from django.db import connection
from django.db.models import Q
from django.test.utils import CaptureQueriesContext

from apps.causal.models import CausalAnalysis
from apps.defects.models import Defect
from apps.projects.models import Component
from tests.causal.samples import log_defects

API, PAGE = "/api/v1/projects/apollo/pareto/", "/projects/apollo/pareto/"
START = "/projects/apollo/causal-analyses/new/"


@pytest.fixture
def log(cast):
    """Twenty counted defects. The default weights are 10 for Critical and 1 for Trivial."""
    project = cast.project
    critical, trivial = (project.severities.get(name=name) for name in ("Critical", "Trivial"))
    log_defects(project, 10, "Interface", severity=trivial, fix_hours=0.5)
    log_defects(project, 5, "Logic", severity=critical, ago=40, fix_hours=1)
    log_defects(project, 1, "Logic", ago=40)
    log_defects(project, 3, None, severity=trivial, fix_hours=10)
    log_defects(project, 1, "Data")
    log_defects(project, 30, "Data", status="closed", resolution="duplicate")
    log_defects(cast.other_project, 50, "Data")
    return {row.name: row.pk for row in project.defect_types.all()}


def bars(client, query="", keys=("label", "value", "cumulative_share", "vital")):
    return [tuple(bar[key] for key in keys) for bar in client.get(f"{API}?{query}").json()["results"]]


def test_bars_are_largest_first_and_the_vital_few_stop_at_eighty_percent(cast, api, log):
    assert bars(api(cast.viewer), "by=type", ("label", "count", "cumulative_share", "vital")) == [
        ("Interface", 10, 0.5, True),
        ("Logic", 6, 0.8, True),
        ("Unclassified", 3, 0.95, False),
        ("Data", 1, 1, False),
    ]


def test_weights_reorder_the_bars_and_a_missing_weight_is_not_zero(cast, api, log):
    client = api(cast.viewer)
    assert bars(client, "weight=severity") == [
        ("Logic", 50, 50 / 63, True),
        ("Interface", 10, 60 / 63, False),
        ("Unclassified", 3, 1, False),
        ("Data", None, None, False),
    ]
    assert bars(client, "weight=fix-effort", ("label", "value", "unweighted", "vital")) == [
        ("Unclassified", 30, 0, False),
        ("Interface", 5, 0, True),
        ("Logic", 5, 1, True),
        ("Data", None, 1, False),
    ]
    assert bars(client, "by=severity&weight=severity", ("label", "value")) == [
        ("Critical", 50),
        ("Trivial", 13),
        ("Unclassified", None),
    ]


@pytest.mark.parametrize("by", ["cause", "component", "phase_injected", "phase_found"])
def test_each_dimension_counts_its_own_field(cast, api, log, by):
    project = cast.project
    category = {
        "cause": project.defect_causes.first(),
        "component": Component.objects.create(project=project, name="Core"),
    }.get(by) or project.phases.first()
    log_defects(project, 2, **{by: category})
    assert bars(api(cast.viewer), f"by={by}", ("label", "count")) == [
        ("Unclassified", 20),
        (category.name, 2),
    ]


def test_any_defect_filter_applies(cast, api, log):
    client = api(cast.viewer)
    assert bars(client, "level=1") == [("Logic", 5, 1, True)]
    assert bars(client, "resolution=duplicate") == [("Data", 30, 1, True)]
    assert bars(client, "q=nothing") == []


@pytest.mark.parametrize("query", ["by=colour", "weight=mass", "component=999", "found_from=soon"])
def test_a_bad_parameter_is_named(cast, api, as_user, log, query):
    response = api(cast.viewer).get(f"{API}?{query}")
    assert (response.status_code, list(response.json())) == (400, [query.split("=")[0]])
    page = as_user(cast.viewer).get(f"{PAGE}?{query}").text
    assert "field-error" in page and "account for" not in page


def test_the_page_answers_first_and_each_bar_opens_just_its_defects(cast, as_user, log):
    client = as_user(cast.viewer)
    page = client.get(PAGE)
    assert "Interface and Logic account for 94.1\xa0% of the 17 defects that have a type." in page.text
    assert "want of a type: 3 defects, 15\xa0% of all" in page.text
    assert "Analyse" not in page.text
    links = page.context["pareto_chart"].series[0].links
    assert [client.get(link).context["table"].paginator.count for link in links] == [10, 6, 1]
    assert client.get(page.context["rows"][-1][2]).context["table"].paginator.count == 3
    narrower = client.get(PAGE, {"type": [log["Logic"], log["Interface"]], "level": 1}).context["rows"]
    assert [client.get(link).context["table"].paginator.count for _, _, link in narrower] == [5]


def test_the_page_says_what_is_missing(cast, as_user):
    client = as_user(cast.member)
    assert "no defects to chart yet" in client.get(PAGE).text
    log_defects(cast.project, 2)
    assert "100\xa0% of the 2 defects have no type" in client.get(PAGE).text
    assert "None of these 2 defects has any fix effort" in client.get(f"{PAGE}?weight=fix-effort").text


def test_many_categories_cost_no_more_queries_and_the_smallest_share_a_bar(cast, as_user, log):
    client = as_user(cast.member)
    with CaptureQueriesContext(connection) as few:
        client.get(PAGE)
    queries = len(few)
    for number in range(36):
        log_defects(cast.project, 1, f"Kind {number}")
    with CaptureQueriesContext(connection) as many:
        chart = client.get(PAGE).context["pareto_chart"]
    assert len(many) == queries
    assert (chart.series[1].x[-1], chart.series[1].y[-1]) == ("14 smaller ones", 14)


def test_one_click_starts_an_analysis_under_the_charts_filter(cast, as_user, log):
    client = as_user(cast.member)
    page = client.get(f"{PAGE}?state=open&weight=severity&q=").text
    hidden = re.findall(r'type="hidden" name="(by|weight|defect_filter)" value="([^"]*)"', page)
    form = {name: html.unescape(value) for name, value in hidden} | {"targets": log["Logic"]}
    response = client.post(START, form | {"only": log["Data"]})
    analysis = CausalAnalysis.objects.get()
    assert response.url == analysis.get_absolute_url()
    assert (analysis.title, analysis.targets) == ("Too many Data defects", [log["Data"]])
    assert (analysis.defect_filter, analysis.weight) == ("state=open", "severity")
    assert [cause.text for cause in analysis.causes.all()] == ["Process", "People", "Technology", "Training"]


@pytest.mark.parametrize(
    ("choice", "bones"),
    [
        ({"template": "manufacturing"}, "Manpower Machines Methods Materials Measurement Environment"),
        ({"template": "software", "major_causes": "Tools, Suppliers;; "}, "Tools Suppliers"),
        ({"template": "own"}, ""),
    ],
)
def test_several_bars_and_a_choice_of_major_causes(cast, as_user, log, choice, bones):
    as_user(cast.member).post(START, {"by": "type", "targets": [log["Logic"], "null"]} | choice)
    analysis = CausalAnalysis.objects.get()
    assert (analysis.title, analysis.targets) == (
        "Too many Logic and Unclassified defects",
        [log["Logic"], None],
    )
    assert [cause.text for cause in analysis.causes.all()] == bones.split()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"targets": []}, "Tick at least one"),
        ({"major_causes": "a," * 13}, "may have 12 major causes"),
        ({"defect_filter": "release=999"}, "The defect filter does not hold"),
    ],
)
def test_a_start_that_is_refused_says_why_and_leaves_nothing(cast, as_user, log, change, message):
    response = as_user(cast.member).post(START, {"by": "type", "targets": ["null"]} | change)
    assert message in response.text
    assert not CausalAnalysis.objects.exists()


def test_the_page_opens_on_a_dimension_that_has_data_and_the_api_keeps_its_default(cast, as_user, api):
    project = cast.project
    log_defects(project, 1, "Logic")
    log_defects(project, 6, component=Component.objects.create(project=project, name="Core"))
    log_defects(project, 2, severity=project.severities.first())
    page = as_user(cast.viewer).get(PAGE)
    assert page.context["options"]["by"].value() == "component" and "Core accounts for 100" in page.text
    assert api(cast.viewer).get(API).json()["by"] == "type"


def test_the_largest_are_counted_and_added_up_among_the_classified_alone(cast, as_user, api):
    for kind, count in zip("ABCDEFG", (20, 18, 16, 14, 13, 10, 9), strict=True):
        log_defects(cast.project, count, kind)
    log_defects(cast.project, 900)
    page = as_user(cast.viewer).get(f"{PAGE}?by=type").text
    assert "20\xa0% of the 100 defects that have a type, and the 5 largest of 7 together for 81\xa0%" in page
    assert "may not be typical" in page
    shares = bars(api(cast.viewer), keys=("label", "share", "classified_share"))
    assert shares[:2] == [("Unclassified", 0.9, None), ("A", 0.02, 0.2)]


def test_the_index_of_components_holds_just_the_counted_defects():
    (index,) = (index for index in Defect._meta.indexes if index.name == "defect_counted_by_component")
    assert index.condition == ~Q(resolution__in=Defect.NOT_COUNTED)
