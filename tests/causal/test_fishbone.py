from uuid import uuid4

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.causal import editing
from apps.causal.models import FishboneCause
from apps.defects.models import Defect
from tests.causal.samples import add_action, add_cause, log_defects, make_analysis


class Board:
    """One person's view of a fishbone through the API. Causes are named by their first text."""

    def __init__(self, client, analysis, ids):
        self.client, self.ids = client, ids
        self.url = f"/api/v1/projects/apollo/causal-analyses/{analysis.pk}"

    def send(self, op, name, **fields):
        for key in {"parent", "after"} & set(fields):
            fields[key] = self.ids[fields[key]]
        if "beneath" in fields:
            fields["beneath"] = [self.ids[each] for each in fields["beneath"]]
        change = {"op": op, "id": self.ids.setdefault(name, uuid4()), "text": name} | fields
        return self.client.post(f"{self.url}/fishbone/", {"changes": [change]})

    def tag(self, name, *defects, tagged=True):
        changes = [{"defect": defect.number, "cause": self.ids[name], "tagged": tagged} for defect in defects]
        return self.client.post(f"{self.url}/tags/", {"changes": changes})

    def causes(self):
        return self.client.get(f"{self.url}/fishbone/").json()["causes"]

    def shape(self, parent=None, causes=None):
        """Such as "Process(a(b) c)", leaving out major causes that are bare."""
        causes = causes or self.causes()
        parts = [(c["text"], self.shape(c["id"], causes)) for c in causes if c["parent"] == parent]
        return " ".join(f"{text}({below})" if below else text for text, below in parts if below or parent)


@pytest.fixture
def analysis(project):
    return make_analysis(project)


@pytest.fixture
def boards(cast, api, analysis):
    ids = dict(analysis.causes.values_list("text", "pk"))
    one, other = (Board(api(user), analysis, ids) for user in (cast.member, cast.manager))
    for name, parent in (("a", "Process"), ("b", "a"), ("c", "Process")):
        one.send("add", name, parent=parent)
    return one, other


def test_add_rename_move_and_remove(boards):
    board, _ = boards
    board.send("add", "d", parent="Process", after="a")
    board.send("add", "e", parent="Process", first=True)
    board.send("rename", "c", text=" see\n\tsea ")
    assert board.shape() == "Process(e a(b) d see sea)"
    board.send("move", "a", parent="People")
    board.send("move", "e", parent="Process", after="d")
    assert board.shape() == "Process(d e see sea) People(a(b))"
    board.send("remove", "a")
    assert board.shape() == "Process(d e see sea)"


def test_two_people_adding_in_one_place_both_succeed_and_a_repeat_adds_nothing(boards):
    one, other = boards
    for board, name in ((one, "x"), (other, "y"), (one, "x")):
        assert board.send("add", name, parent="Process", after="a").status_code == 200
    assert one.shape() == "Process(a(b) y x c)"


def test_two_rewordings_are_both_kept(boards):
    one, other = boards
    one.send("rename", "c", text="mine", was="c")
    assert "Both wordings" in other.send("rename", "c", text="theirs", was="c").json()["notices"][0]
    other.send("rename", "c", text="theirs", was="c")
    one.send("rename", "c", text="mine", was="c")
    assert one.shape() == "Process(a(b) mine theirs)"


def test_adding_beneath_a_cause_that_was_just_removed_brings_its_chain_back(boards):
    one, other = boards
    one.send("remove", "Process")
    assert "It is back" in other.send("add", "x", parent="b").json()["notices"][0]
    assert one.shape() == "Process(a(b(x)))"
    one.send("restore", "Process", beneath=["a", "b", "c"])
    assert one.shape() == "Process(a(b(x)) c)"


def test_a_removal_cannot_take_a_cause_that_its_sender_never_saw(boards):
    one, other = boards
    other.send("add", "x", parent="b")
    assert "“x” beneath it" in one.send("remove", "a", beneath=["b"]).json()["changes"][0]
    assert one.shape() == "Process(a(b(x)) c)"


def test_two_moves_cannot_make_a_loop(boards):
    one, other = boards
    one.send("move", "c", parent="b")
    assert other.send("move", "a", parent="c").status_code == 400
    assert one.shape() == "Process(a(b(c)))"


def test_undoing_a_removal_brings_back_its_tags_but_not_an_earlier_removal(project, boards):
    board, _ = boards
    board.tag("b", *log_defects(project, 2))
    board.send("remove", "c")
    assert board.send("remove", "Process").json()["tagged_defects"] == 0
    assert board.send("restore", "Process").json()["tagged_defects"] == 2
    assert board.shape() == "Process(a(b))"


def test_an_action_keeps_its_last_cause(analysis, boards):
    board, _ = boards
    action = add_action(analysis, cause="b")
    assert "Review the contracts" in board.send("remove", "a").json()["changes"][0]
    action.causes.add(board.ids["c"])
    assert board.send("remove", "a").status_code == 200
    assert [cause.text for cause in action.causes.all()] == ["c"]


def test_the_limits_are_stated_and_a_refused_batch_leaves_nothing(boards):
    board, _ = boards

    def refusal(changes):
        return board.client.post(f"{board.url}/fishbone/", {"changes": changes}).json().get("changes")

    ids = [board.ids["People"], *(uuid4() for _ in range(12))]
    chain = [{"op": "add", "id": ids[n + 1], "parent": ids[n], "text": "why"} for n in range(12)]
    assert "12 levels" in refusal(chain)[0]
    assert "300 causes" in refusal([{"op": "add", "parent": ids[0], "text": "x"}] * 294)[0]
    assert "200 characters" in str(refusal([{"op": "add", "text": "x" * 201}]))
    assert "needs some text" in refusal([{"op": "add", "text": "\x07"}])[0]
    assert "with its `id`" in refusal([{"op": "remove"}])[0]
    assert board.shape() == "Process(a(b) c)"
    assert refusal(chain[:11]) is None


def test_only_the_latest_removals_are_kept(boards, monkeypatch):
    monkeypatch.setattr(editing, "REMOVED_KEPT", 1)
    board, _ = boards
    board.send("remove", "a")
    board.send("remove", "c")
    assert [cause.text for cause in FishboneCause.with_removed.exclude(removed_at=None)] == ["c"]


def test_causes_and_defects_of_another_project_are_out_of_reach(cast, boards):
    board, _ = boards
    board.ids["foreign"] = add_cause(make_analysis(cast.other_project), "foreign")
    answers = [
        board.send("add", "foreign"),
        board.send("rename", "foreign", text="taken"),
        board.send("add", "x", parent="foreign"),
        board.tag("a", *log_defects(cast.other_project, 1)),
        board.tag("foreign", *log_defects(cast.project, 1)),
    ]
    assert [answer.status_code for answer in answers] == [400] * 5


def test_a_poll_is_empty_until_something_changes(project, boards):
    one, other = boards
    url = f"{one.url}/fishbone/?since={one.send('add', 'x').json()['revision']}"
    assert one.client.get(url).status_code == 204
    other.tag("b", *log_defects(project, 1))
    assert one.client.get(url).status_code == 200


def test_tags_rank_the_root_causes_and_a_defect_counts_once_on_the_way_up(project, boards):
    board, other = boards
    board.send("add", "d", parent="People")
    defects = log_defects(project, 6, "Interface")
    board.tag("c", *defects[:4])
    other.tag("c", *defects[2:])
    board.tag("b", *defects[:2])
    board.tag("d", *defects[:3])
    board.tag("d", defects[2], tagged=False)
    Defect.objects.filter(pk=defects[5].pk).update(resolution="invalid")
    figures = {c["text"]: (c["tagged"], c["count"], c["rank"]) for c in board.causes() if c["count"]}
    assert figures == {
        "Process": (0, 5, None),
        "a": (0, 2, None),
        "b": (2, 2, 2),
        "c": (5, 5, 1),
        "People": (0, 2, None),
        "d": (2, 2, 2),
    }
    assert board.client.get(f"{board.url}/tags/").json()["count"] == 9
    diagram = board.client.get(f"{board.url}/diagram/", headers={"Accept": "image/svg+xml"})
    assert diagram.text.count(">5</text>") == 2


def test_triage_lists_the_targeted_defects_and_keeps_a_tagged_one_that_left(cast, as_user, analysis, boards):
    tagged, retyped, untagged = log_defects(cast.project, 3, "Interface")
    log_defects(cast.project, 2, "Logic")
    boards[0].tag("b", tagged, retyped)
    Defect.objects.filter(pk=retyped.pk).update(type=None)
    client, url = as_user(cast.viewer), f"{analysis.get_absolute_url()}triage/"
    assert list(client.get(url).context["page"]) == [untagged, retyped, tagged]
    assert list(client.get(f"{url}?show=untagged").context["page"]) == [untagged]
    assert analysis.title in client.get(tagged.get_absolute_url()).text


@pytest.mark.parametrize("step", ["", "triage/", "actions/", "report/", "../"])
def test_queries_do_not_grow_with_causes_tags_actions_or_analyses(cast, as_user, analysis, boards, step):
    client, counts = as_user(cast.member), []
    url = analysis.get_absolute_url() + step if step != "../" else "/projects/apollo/causal-analyses/"
    for turn in "xy":
        for number in range(3):
            boards[0].send("add", f"{turn}{number}", parent="b")
            boards[0].tag(f"{turn}{number}", *log_defects(cast.project, 2, "Interface", ago=60))
            add_action(analysis, 30, f"{turn}{number}", owner=cast.member)
            add_action(make_analysis(cast.project), 30)
        with CaptureQueriesContext(connection) as queries:
            assert client.get(url).status_code == 200
        counts.append(len(queries))
    assert counts[0] == counts[1]
