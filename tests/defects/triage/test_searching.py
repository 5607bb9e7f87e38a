import pytest

from apps.defects.models import Comment
from apps.defects.triage import searching
from apps.projects.models import Membership
from tests.defects.factories import make_defect
from tests.defects.triage.pages import LOG, listed


@pytest.fixture
def found(cast, api):
    program = api(cast.member)

    def search(text, **more):
        hits = program.get("/api/v1/search/", {"q": text, **more}).json()["results"]
        return [(hit["defect"]["project"], hit["defect"]["number"], hit["match"]) for hit in hits]

    return search


def comment_on(defect, text):
    return Comment.objects.create(defect=defect, text=text)


def test_titles_come_before_descriptions_and_comments_and_only_from_ones_projects(cast, found):
    make_defect(cast.project, "Timeout on the kiosk")
    make_defect(cast.project, description="After a timeout")
    comment_on(make_defect(cast.project), "A timeout again")
    comment_on(make_defect(cast.other_project, "Timeouts"), "timeout")
    ours = [("apollo", 1, "title"), ("apollo", 2, "description"), ("apollo", 3, "comment")]
    assert found("timeout") == ours
    assert found("timeout", project="gemini") == []
    Membership.objects.create(project=cast.other_project, user=cast.member)
    assert found("timeout") == [("gemini", 1, "title"), *ours]
    assert found("timeout", project="apollo") == ours


@pytest.mark.parametrize("rare", [100, 0])
def test_the_words_may_be_spread_over_the_defect_and_its_comments(project, found, monkeypatch, rare):
    monkeypatch.setattr(searching, "MAX_CANDIDATES", rare)
    kiosk = make_defect(project, "Kiosk is blank")
    comment_on(kiosk, "Seen in हिन्दी"), comment_on(kiosk, "NullPointerException on ΟΔΟΣ, 支払いが失敗する")
    comment_on(make_defect(project), "हिन्दी")
    assert found("kiosk हिन्दी nullpointer οδος 失敗") == found("#1 हिन्दी") == [("apollo", 1, "comment")]
    assert found("kiosk हिन्दी printer") == found("") == found("\" * '") == []


def test_the_index_follows_a_comments_edit_and_removal(project, found):
    comment = comment_on(make_defect(project), "Printer")
    Comment.objects.update(text="Scanner")
    assert (found("printer"), found("scanner")) == ([], [("apollo", 1, "comment")])
    comment.delete()
    assert found("scanner") == []


def test_a_number_or_a_key_jumps_when_it_can_mean_one_defect(cast, member, found):
    Membership.objects.create(project=cast.other_project, user=cast.member)
    make_defect(cast.project, external_key="404"), make_defect(cast.other_project)
    make_defect(cast.project, external_key="SHOP-4"), make_defect(cast.project, external_key="SHOP-41")

    def search(**query):
        return member.get("/search/", query)

    assert search(q="#2").url == search(q=" shop-4").url == f"{LOG}2/"
    assert search(q="#1", **{"from": "apollo"}).url == f"{LOG}1/"
    assert listed(search(q="#1")) == [1, 1]
    assert listed(search(q="404")) == [1]
    assert "No defect or comment" in search(q=f"#{'9' * 40}").text
    assert found("SHOP-4") == [("apollo", 2, "reference"), ("apollo", 3, "description")]


def test_the_page_marks_the_words_in_users_text_and_keeps_it_text(project, member):
    comment_on(make_defect(project, "<b>Café</b> decafe"), f"{'far ' * 50}the <i>Printer</i> jams")
    page = member.get("/search/", {"q": "cafe print"}).text
    assert "&lt;b&gt;<mark>Café</mark>&lt;/b&gt; decafe" in page
    assert "the &lt;i&gt;<mark>Print</mark>er&lt;/i&gt; jams" in page and "far " * 20 not in page


def test_a_search_says_when_it_shows_only_the_newest(project, member, monkeypatch):
    monkeypatch.setattr(searching, "MAX_RESULTS", 2)
    monkeypatch.setattr("apps.defects.triage.views.search.MAX_RESULTS", 2)
    for _ in range(4):
        make_defect(project, "Crash")
    page = member.get("/search/?q=crash")
    assert listed(page) == [4, 3] and "More than 2 defects" in page.text
    assert "at most 200 characters" in member.get("/search/", {"q": "x" * 201}).text
