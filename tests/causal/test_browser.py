import re
import struct
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from statistics import median
from uuid import uuid4
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from apps.causal.diagram.layout import Branch
from tests.causal.fishbones import EFFECT, crowded, overlapping
from tests.causal.samples import days_ago
from tests.servers import unavailable

OUTLINE = """() => [...document.querySelectorAll(".cause")].map(
    (row) => "-".repeat(row.style.getPropertyValue("--depth")) + row.firstChild.value)"""
TEXT_BOXES = """() => [...document.querySelectorAll(".fishbone .label")].map((label) => {
    const box = label.getBBox();
    return [box.x, box.y, box.x + box.width, box.y + box.height];
})"""
HAS_THE_FONT = """() => {
    const pen = document.createElement("canvas").getContext("2d");
    pen.font = "16px Arial, 'Liberation Sans', monospace";
    return pen.measureText("i").width < pen.measureText("m").width;
}"""
STRETCH = """() => [...document.querySelectorAll(".fishbone .label-cause:not([font-weight]) text")].map((line) => {
    const pinned = line.textLength.baseVal.value;
    line.removeAttribute("textLength");
    return pinned / line.getComputedTextLength();
})"""


@pytest.fixture(scope="module")
def client(site):
    return site.client()


class Meeting:
    """A project of its own, with an analysis in it."""

    def __init__(self, client, bones=("Process", "People"), **fields):
        self.client, slug = client, f"causal-{uuid4().hex[:8]}"
        client.post("projects/", slug=slug, name="Meeting")
        path = f"projects/{slug}/causal-analyses/"
        self.path = f"{path}{client.post(path, targets=[None], template='own', **fields)['id']}/"
        self.add([bone if isinstance(bone, Branch) else Branch(bone) for bone in bones])

    def add(self, branches):
        def changes(branch, parent):
            key = str(uuid4())
            yield {"op": "add", "id": key, "parent": parent, "text": branch.text}
            for child in branch.children:
                yield from changes(child, key)

        self.client.post(f"{self.path}fishbone/", changes=[c for b in branches for c in changes(b, None)])

    def open(self, open_page, **options):
        page = open_page(**options)
        page.goto(f"/{self.path}")
        expect(page.locator(".cause").first).to_be_visible()
        return page

    def stored(self):
        depths, rows = {None: -1}, []
        for cause in self.client.get(f"{self.path}fishbone/")["causes"]:
            depths[cause["id"]] = depths[cause["parent"]] + 1
            rows.append("-" * depths[cause["id"]] + cause["text"])
        return rows


def keys(page, *steps):
    """Text is typed, and a key's name in angle brackets is pressed."""
    for step in steps:
        page.keyboard.press(step[1:-1]) if step.startswith("<") else page.keyboard.type(step)


def saved(page):
    expect(page.locator("[data-save-state]")).to_have_text("Saved")


def drawn(page, text):
    expect(page.locator(".fishbone")).to_contain_text(text)


def go_to(page, text):
    page.locator(".fishbone text", has_text=re.compile(f"^{text}$")).click()


def test_from_a_pareto_bar_to_a_verdict(open_page, client):
    client.post("projects/", slug="prevention", name="Prevention")
    for kind, ago, count in (("Interface", 90, 16), ("Logic", 90, 6), ("Interface", 9, 1), ("Logic", 9, 8)):
        found_at = (datetime.now(UTC) - timedelta(ago)).isoformat()
        for _ in range(count):
            client.post("projects/prevention/defects/", title=f"{kind} fault", type=kind, found_at=found_at)
    page = open_page()
    page.goto("/projects/prevention/pareto/")
    page.locator(".barlayer .point").first.click(force=True)
    expect(page.get_by_role("link", name="Interface fault")).to_have_count(17)
    expect(page.get_by_role("link", name="Logic fault")).to_have_count(0)
    page.go_back()
    page.get_by_text("More filters").click()
    page.get_by_label("Found until").fill(str(days_ago(60)))
    page.get_by_role("button", name="Apply").click()
    expect(page.get_by_role("region", name="The answer")).to_contain_text("of the 22 defects")
    expect(page.get_by_role("link", name=f"Remove Found until: {days_ago(60)}")).to_be_visible()
    page.get_by_role("button", name="Analyse Interface").click()

    expect(page.get_by_label("Level 1 cause of Process")).to_be_focused()
    keys(page, "No contract", "<Shift+Enter>", "Nobody owns it", "<Enter>", "No template", "<Escape>")
    saved(page)
    page.get_by_role("link", name="Triage").click()
    expect(page.get_by_label("Find a cause")).to_be_focused()
    keys(page, "templ\n\n", "2\n", "21\n", "11")
    saved(page)
    expect(page.get_by_text("3 of 16")).to_be_visible()

    page.get_by_role("navigation", name="Steps").get_by_role("link", name="Actions").click()
    expect(page.get_by_role("row", name="No template").get_by_role("cell")).to_contain_text(
        ["1", "3", "None yet"]
    )
    page.get_by_role("link", name="Add an action for No template").click()
    page.get_by_label("Action", exact=True).fill("Write a contract template")
    page.get_by_label("Due").fill(str(days_ago(50)))
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("row", name="Write a contract template")).to_contain_text("Overdue")
    page.get_by_role("link", name="Effect").click()
    expect(page.get_by_role("region", name="The answer")).to_contain_text("Too early to tell")
    page.get_by_role("link", name="the actions").click()
    page.get_by_role("link", name="Write a contract template").click()
    page.get_by_label("Status").select_option("Done")
    page.get_by_label("Completed").fill(str(days_ago(45)))
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Report").click()
    expect(page.get_by_role("region", name="The answer")).to_contain_text("Improved")
    expect(page.locator(".fishbone .label-count")).to_have_text(["3", "3", "1", "3"])

    chart = page.locator("[data-chart] .main-svg").first
    on_screen = chart.get_attribute("width")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert float(chart.get_attribute("width")) < 700 < float(on_screen)  # A4 leaves about 700 pixels
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    expect(chart).to_have_attribute("width", on_screen)


def test_every_edit_works_by_keyboard_and_none_waits_for_the_server(open_page, client):
    meeting = Meeting(client)
    page = meeting.open(open_page)
    held = []
    page.route("**/fishbone/", lambda route: held.append(route))
    keys(page, "a\n", "<Tab>", "b", "<Shift+Enter>", "c\n\n\n", "d\n", "e", "<Alt+ArrowDown>", "\n", "f\n")
    keys(page, "<Backspace>", "2", "<Alt+ArrowUp>", "<Tab>", "<ArrowDown>", "<Tab>", "<Shift+Tab>", "<Tab>")
    keys(page, *["<ArrowUp>"] * 6, "<Control+Shift+Backspace>")
    assert page.evaluate(OUTLINE) == ["Process", "-d", "People", "-f2", "--e"]
    keys(page, "<Control+z>", "!", "<Escape>", "<Tab>")
    expect(page.get_by_role("button", name="Ask why")).to_be_focused()
    expected = ["Process", "-a!", "--b", "---c", "-d", "People", "-f2", "--e"]
    assert (page.evaluate(OUTLINE), meeting.stored()) == (expected, ["Process", "People"])

    held[0].continue_()
    page.unroute("**/fishbone/")
    saved(page)
    assert page.evaluate(OUTLINE) == meeting.stored() == expected


def test_what_could_not_be_saved_is_sent_after_a_reload(open_page, client):
    meeting = Meeting(client)
    page = meeting.open(open_page)
    page.route("**/fishbone/", lambda route: route.fulfill(body="A proxy's page, not an answer"))
    keys(page, "a\n", "half typed")
    expect(page.locator("[data-save-state]")).to_contain_text("Not saved yet")
    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    page.unroute("**/fishbone/")
    saved(page)
    assert meeting.stored() == ["Process", "-a", "-half typed", "People"]


def test_a_pasted_list_keeps_its_levels(open_page, client):
    meeting = Meeting(client)
    page = meeting.open(open_page, permissions=["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", "- a\r\n    - b\r\n\r\n    - c\r\n- d\r\n")
    keys(page, "<Control+v>")
    saved(page)
    assert meeting.stored() == ["Process", "-a", "--b", "--c", "-d", "People"]


def test_two_people_at_once_lose_nothing_not_even_what_is_half_typed(open_page, client):
    meeting = Meeting(client, [Branch("Process", [Branch("old"), Branch("doomed")]), "People"])
    one, other = meeting.open(open_page), meeting.open(open_page)

    go_to(one, "old")
    keys(one, "\n", "half ped", *["<ArrowLeft>"] * 3)
    go_to(other, "old")
    keys(other, "\n", "theirs", "<Escape>")
    drawn(one, "theirs")
    keys(one, "ty", "<Escape>")
    drawn(other, "half typed")

    go_to(one, "old")
    keys(one, " by one")
    go_to(other, "old")
    keys(other, " by other", "<Escape>")
    drawn(one, "old by other")
    keys(one, "!", "<Escape>")
    expect(one.locator("[data-notices]")).to_contain_text("Both wordings are kept")

    go_to(one, "doomed")
    keys(one, "<Shift+Enter>", "beca")
    go_to(other, "doomed")
    keys(other, "<Control+Shift+Backspace>")
    expect(one.locator(".fishbone")).not_to_contain_text("doomed")
    keys(one, "use", "<Escape>")

    drawn(other, "because")
    drawn(one, "because")
    expected = [
        "Process",
        "-old by other",
        "-old by one!",
        "-half typed",
        "-theirs",
        "-doomed",
        "--because",
        "People",
    ]
    assert one.evaluate(OUTLINE) == other.evaluate(OUTLINE) == meeting.stored() == expected


def test_many_programs_adding_at_once_all_succeed(client):
    meeting = Meeting(client, ["Process"])
    parent = client.get(f"{meeting.path}fishbone/")["causes"][0]["id"]

    def add(number):
        change = {"op": "add", "parent": parent, "text": str(number)}
        return client.post(f"{meeting.path}fishbone/", changes=[change])["revision"]

    with ThreadPoolExecutor(6) as pool:
        revisions = list(pool.map(add, range(18)))
    assert len(set(revisions)) == 18
    assert sorted(meeting.stored()[1:]) == sorted(f"-{number}" for number in range(18))


def test_a_crowded_diagram_as_chromium_draws_prints_and_saves_it(open_page, client):
    bones = crowded()
    bones[0].children.append(Branch("Größenprüfung fehlt, требования неясны, 仕様が曖昧です"))
    page = Meeting(client, bones, title=EFFECT).open(open_page)
    boxes = page.evaluate(TEXT_BOXES)
    assert (len(boxes), overlapping(boxes)) == (1 + 6 + 61, [])
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper, prefer_css_page_size=True))) == 1

    files = {}
    for kind in ("SVG", "PNG"):
        page.get_by_role("button", name="Download").click()
        with page.expect_download() as download:
            page.get_by_text(f"Diagram as {kind}").click()
        assert download.value.suggested_filename == f"{EFFECT}.{kind.lower()}"
        files[kind] = download.value.path().read_bytes()
    svg = ElementTree.fromstring(files["SVG"])
    assert files["PNG"][1:4] == b"PNG"
    assert struct.unpack(">II", files["PNG"][16:24]) == (
        2 * int(svg.get("width")),
        2 * int(svg.get("height")),
    )


def test_pinning_the_lines_to_their_reckoned_widths_does_not_squash_them(open_page, client):
    page = Meeting(client, crowded()).open(open_page)
    if not page.evaluate(HAS_THE_FONT):
        unavailable("Neither Arial nor Liberation Sans is installed.")
    assert 0.98 < median(page.evaluate(STRETCH)) < 1.02


def test_the_demo_holds_a_finished_analysis_and_one_under_way(client):
    path = "projects/simulated-ticketing/causal-analyses/"
    analyses = client.get(path)["results"]
    assert {row["title"]: client.get(f"{path}{row['id']}/effect/")["verdict"] for row in analyses} == {
        "Too many Interface defects": "improved",
        "Too many Logic defects": "too-early",
    }
