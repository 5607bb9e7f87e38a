from datetime import UTC, datetime, time

import pytest

from apps.measures.formulas.control_charts import count_chart, duration_chart, find_signals, p_chart, u_chart
from apps.projects.models import Membership, Project
from tests.causal.samples import add_action, days_ago, log_defects, make_analysis
from tests.measures.factories import make_release

API = "/api/v1/organisation/"
PAGES = [f"/organisation/{tab}" for tab in ("", "baselines/", "pareto/", "prevention/", "releases.csv")]


def ship(project, name, ago, before, escapes, **fields):
    release = make_release(project, name, released_on=days_ago(ago), **fields)
    log_defects(project, before, ago=ago + 10, release=release)
    log_defects(project, escapes, ago=ago - 10, release=release)
    return release


def results(client, route, **query):
    return client.get(f"{API}{route}/", query).json()["results"]


def test_limits_match_a_calculation_by_hand():
    # Counts that vary less than Poisson's give the ordinary u chart: 4 ± 3 √(4 / size).
    points = u_chart([16, 36, 17, 35, 16], [4, 9, 4, 9, 4]).points
    assert [(p.low, p.high) for p in points[:2]] == [pytest.approx((1, 7)), pytest.approx((2, 6))]
    # With equal totals p′ is the individuals chart: 0.5 ± 2.66 × the mean moving range of 0.1.
    point = p_chart([450, 550] * 3, [1000] * 6).points[0]
    assert (point.low, point.high) == pytest.approx((0.234, 0.766), abs=1e-3)
    assert count_chart([16, 36] * 3).points[0].high == pytest.approx((5 + 2.66 * 2) ** 2, rel=1e-3)
    assert duration_chart([1, 7] * 3).points[0].high == pytest.approx(4 * 4**2.66 - 1, rel=1e-3)
    assert [p_chart([5] * 5, [5] * 5), count_chart([0] * 5), duration_chart([2] * 5)] == [None] * 3


@pytest.mark.parametrize(
    ("scores", "expected"),
    [
        ([0, 1, -1, 2.9, -2.9, 0], []),
        ([0, -3.1, 0], [("beyond-limit", False, 1, 1)]),
        ([0, 2.1, 0, 2.2, 0], [("two-of-three", True, 1, 3)]),
        ([2.1, 0, 0, 2.2], []),
        ([-1, *[0.5] * 7, -1], []),
        ([-1, *[0.5] * 10, -1], [("run", True, 1, 10)]),
        ([1.5, 1, 0.5, -0.5, -1, -1.5], [("trend", False, 0, 5)]),
    ],
)
def test_each_pattern_is_named_once(scores, expected):
    assert [tuple(vars(signal).values()) for signal in find_signals(scores, scores)] == expected


def test_a_release_is_judged_on_its_first_ninety_days(cast, api):
    release = ship(cast.project, "1.0", 300, before=17, escapes=2, size=100, changed_size=4)
    log_defects(cast.project, 1, ago=210, release=release)
    log_defects(cast.project, 5, ago=209, release=release)
    log_defects(cast.project, 5, ago=290, release=release, status="closed", resolution="duplicate")
    ship(cast.project, "1.1", 30, before=9, escapes=0)
    make_release(cast.project, "0.9", released_on=days_ago(400))
    make_release(cast.project, "2.0")
    names = ("release_name", "settled", "density", "escapes", "removal_efficiency")
    assert [tuple(map(row.get, names)) for row in results(api(cast.viewer), "releases")] == [
        ("1.1", False, None, 0, None),
        ("1.0", True, 5, 3, 0.85),
        ("0.9", True, None, None, None),
    ]


def test_neither_an_old_export_nor_a_log_of_testing_alone_looks_perfect(cast, api):
    client = api(cast.viewer)
    release = ship(cast.project, "1.0", 400, before=20, escapes=0)
    assert not results(client, "releases")[0]["settled"]
    log_defects(cast.project, 1)
    (row,) = results(client, "releases")
    assert (row["settled"], row["escapes"], row["removal_efficiency"]) == (True, None, None)
    log_defects(cast.project, 5, release=release, found_at=None, how_found="field")
    assert results(client, "releases")[0]["removal_efficiency"] == 0.8


def test_open_defects_lengthen_the_time_to_fix(cast, api):
    release, client = make_release(cast.project, released_on=days_ago(200)), api(cast.viewer)
    log_defects(cast.project, 1)
    for days in (1, 2, 30):
        closed = datetime.combine(days_ago(250 - days), time(12), UTC)
        log_defects(cast.project, 1, ago=250, release=release, status="closed", closed_at=closed)
    medians = []
    for _ in range(3):
        medians.append(results(client, "releases")[0]["days_to_fix"])
        log_defects(cast.project, 2, ago=250, release=release)
    assert medians == [2, 30, None]


def test_a_bad_release_is_a_named_signal_and_few_releases_are_never_stable(cast, api, as_user):
    def efficiency():
        return results(api(cast.viewer), "baselines")[1]

    log_defects(cast.project, 1)
    states = {}
    for number in range(1, 21):
        ship(cast.project, f"1.{number}", 900 - 30 * number, before=36, escapes=3 + number % 3, size=10)
        if number in (4, 5, 19, 20):
            states[number] = efficiency()["state"]
    assert states == {4: "no-limits", 5: "provisional", 19: "provisional", 20: "stable"}
    ship(cast.project, "2.0", 200, before=20, escapes=20, size=10)
    (signal,) = efficiency()["signals"]
    assert (signal["name"], signal["for_the_better"]) == ("Below the lower limit", False)
    page = as_user(cast.viewer).get(PAGES[1]).text
    assert "Below the lower limit</strong> (for the worse): Apollo 2.0." in page


def test_sizes_in_different_units_are_never_pooled(cast, api):
    Project.objects.filter(slug="gemini").update(size_unit="function points")
    for project, size in ((cast.project, 2), (cast.other_project, 100)):
        log_defects(project, 1)
        for number in range(5):
            ship(project, f"1.{number}", 500 - 30 * number, before=8, escapes=2, size=size)
    centres = {row["unit"]: row["centre"] for row in results(api(cast.administrator), "baselines")}
    assert (centres["defects per KLOC"], centres["defects per function points"]) == (5, 0.1)
    assert centres["escapes per release"] == pytest.approx(2)


@pytest.fixture
def success_in_gemini(cast):
    project = cast.other_project
    release = make_release(project, "Hidden release", released_on=days_ago(140))
    for kind, before, after in (("Interface", 75, 10), ("Logic", 100, 50)):
        log_defects(project, before, kind, ago=150, release=release)
        log_defects(project, after, kind, ago=10)
    for kind in ("Logic", "Interface"):
        analysis = make_analysis(project, kind)
        add_action(analysis, 50, title=f"Hidden remedy for {kind}")
    add_action(analysis, 0, title="A follow-up")
    project.defect_types.filter(name="Interface").update(name="INTERFACE ")
    log_defects(cast.project, 15, "Interface")
    return f"{make_analysis(cast.project).get_absolute_url()}actions/"


def test_only_projects_that_the_viewer_may_open_are_counted(cast, api, as_user, success_in_gemini):
    program, browser = api(cast.viewer), as_user(cast.viewer)
    for page in (*PAGES, success_in_gemini):
        response = browser.get(page)
        assert response.status_code == 200 and "Hidden" not in response.text and "Gemini" not in response.text
    assert [(bar["label"], bar["count"]) for bar in results(program, "pareto")] == [("Interface", 15)]
    assert results(program, "releases") == results(program, "prevention") == []
    assert {browser.get(page, {"project": "gemini"}).status_code for page in PAGES} == {404}
    for route in ("releases", "baselines", "pareto", "prevention"):
        private, absent = (program.get(f"{API}{route}/?project={slug}") for slug in ("gemini", "nobody"))
        assert (private.status_code, private.text) == (400, absent.text.replace("nobody", "gemini"))


def test_names_join_categories_and_bring_what_worked_elsewhere(cast, api, as_user, success_in_gemini):
    Membership.objects.create(project=cast.other_project, user=cast.viewer, role="viewer")
    program, browser = api(cast.viewer), as_user(cast.viewer)
    assert [
        (bar["label"], [(part["project"], part["count"]) for part in bar["projects"]])
        for bar in results(program, "pareto")
    ] == [("Logic", [("gemini", 150)]), ("Interface", [("gemini", 85), ("apollo", 15)])]
    link = browser.get(PAGES[2]).context["rows"][1][1][0][1]
    assert browser.get(link).context["table"].paginator.count == 85
    assert [row["verdict"] for row in results(program, "prevention")] == ["improved", "no-detectable-change"]
    (worked,) = results(program, "prevention", category="interface")
    assert [action["title"] for action in worked["actions"]] == ["Hidden remedy for Interface"]
    assert "after 1 of 2 measured analyses" in browser.get(PAGES[3]).text
    page = browser.get(success_in_gemini).text
    assert "remedy for Interface" in page and "remedy for Logic" not in page


def test_simulated_projects_stay_out_beside_real_data_unless_asked_for(cast, api, success_in_gemini):
    Project.objects.filter(slug="gemini").update(simulated=True)
    client = api(cast.administrator)
    assert results(client, "releases") == []
    assert len(results(client, "releases", project="gemini")) == 1
