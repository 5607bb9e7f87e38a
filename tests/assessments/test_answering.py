from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.assessments.models import Answer, EvidenceFile
from apps.assessments.services import answering
from apps.core.errors import InputError
from tests.assessments.factories import make_panel


def test_a_choice_and_a_comment_are_saved_apart_and_shown_again(panel, as_user):
    browser, url = as_user(panel.ann), panel.page("answers/RM-Q3/")
    assert "You have answered 1 of " in browser.post(url, {"choice": "does-not-apply"}).text
    assert (
        "Saved"
        in browser.post(url, {"comment": "See the wiki", "evidence": "", "link": "http://wiki/rm"}).text
    )
    assert list(Answer.objects.values_list("choice", "comment", "link")) == [
        ("does-not-apply", "See the wiki", "http://wiki/rm")
    ]
    page = browser.get(panel.page("questionnaire/RM/")).text
    assert page.count(" checked") == 1 and 'value="does-not-apply" checked' in page and "See the wiki" in page


@pytest.mark.parametrize(
    "link", ["javascript:alert(1)", "wiki page", "ftp://example.com/a", "http://", "http://["]
)
def test_a_bad_link_is_refused_without_costing_the_comment(panel, as_user, api, link):
    reply = as_user(panel.ann).post(panel.page("answers/RM-Q1/"), {"comment": "Kept", "link": link})
    assert "Link to evidence: Enter an address that starts with http" in reply.text
    assert list(Answer.objects.values_list("comment", "link")) == [("Kept", "")]
    assert "link" in api(panel.ann).put(panel.api("answers/RM-Q1/"), {"link": link}).json()
    assert Answer.objects.get().link == ""


def test_only_the_four_answers_to_questions_in_scope_are_taken(panel, api, as_user):
    client = api(panel.ann)
    assert client.put(panel.api("answers/RM-Q1/"), {"choice": "maybe"}).status_code == 400
    assert client.put(panel.api("answers/RM-Q1/"), {"comment": "x" * 2001}).status_code == 400
    assert client.put(panel.api("answers/DP-Q1/"), {"choice": "yes"}).status_code == 404
    assert as_user(panel.ann).get(panel.page("questionnaire/DP/")).status_code == 404
    assert not Answer.objects.exists()


def test_the_lead_sees_who_has_finished_and_a_respondent_resumes_where_they_stopped(cast, api, as_user):
    panel = make_panel(cast, target_level=2)
    questions = list(panel.assessment.scope.questions)
    for question in questions:
        panel.answer(panel.ann, question, "dont-know")
    for question in questions[:8]:
        panel.answer(panel.bob, question)
    panel.answer(panel.bob, "PP-Q1", "", comment="A comment is not an answer")

    people = api(panel.lead).get(panel.api("progress/")).json()["results"]
    assert [(p["user"], p["answered"], p["questions"], p["finished"]) for p in people] == [
        ("bob", 8, 48, False),
        ("viewer", 48, 48, True),
    ]
    assert "1 of 2 respondents has finished" in as_user(panel.lead).get(panel.page()).text
    assert as_user(panel.bob).get(panel.page("questionnaire/"))["Location"] == panel.page("questionnaire/PP/")
    assert "40 questions left" in as_user(panel.bob).get("/").text
    assert "waiting for your answers" not in as_user(panel.ann).get("/").text


def test_the_spread_counts_each_answer_and_marks_contradictions(panel, api, as_user):
    pairs = [("yes", "no"), ("yes", "yes"), ("no", "dont-know"), ("yes", "does-not-apply"), ("dont-know", "")]
    for number, (anns, bobs) in enumerate(pairs, 1):
        panel.answer(panel.ann, f"RM-Q{number}", anns)
        panel.answer(panel.bob, f"RM-Q{number}", bobs)
    rows = api(panel.teammate).get(panel.api("spread/")).json()["results"][:5]
    names = ("yes", "no", "does_not_apply", "dont_know", "yes_share", "disagreement")
    assert [tuple(row[name] for name in names) for row in rows] == [
        (1, 1, 0, 0, 0.5, True),
        (2, 0, 0, 0, 1, False),
        (0, 1, 0, 1, 0, False),
        (1, 0, 1, 0, 1, True),
        (0, 0, 0, 1, None, False),
    ]
    assert "disagree on 2 of its 8 questions" in as_user(panel.lead).get(panel.page("consolidation/RM/")).text


def test_answers_of_someone_taken_off_stop_counting_and_return_with_them(panel, api):
    panel.answer(panel.bob, "RM-Q1")
    lead = api(panel.lead)
    for respondents, counted in ((["viewer"], 0), (["viewer", "bob"], 1)):
        lead.patch(panel.api(), {"respondents": respondents})
        assert lead.get(panel.api("spread/")).json()["results"][0]["yes"] == counted
        assert lead.get(panel.api("answers/")).json()["count"] == counted


def test_a_file_is_attached_and_leaves_the_disk_when_removed(
    panel, as_user, django_capture_on_commit_callbacks
):
    browser = as_user(panel.ann)
    reply = browser.post(
        panel.page("answers/RM-Q1/files/"), {"file": SimpleUploadedFile("plan.pdf", b"plan")}
    )
    evidence = EvidenceFile.objects.get()
    assert "plan.pdf" in reply.text and Path(evidence.file.path).read_bytes() == b"plan"
    with django_capture_on_commit_callbacks(execute=True):
        assert "plan.pdf" not in browser.post(panel.page(f"files/{evidence.pk}/delete/")).text
    assert not Path(evidence.file.path).exists()


def test_files_have_limits(panel, api, monkeypatch):
    def send(content, question="RM-Q1"):
        sent = {"question": question, "file": SimpleUploadedFile("a.bin", content)}
        return api(panel.ann).post(panel.api("files/"), sent, format="multipart").json()

    assert "the limit is 10 MB" in send(bytes(11 * 2**20))["file"][0]
    assert "empty" in send(b"")["file"][0]
    assert "no such question" in send(b"x", "ZZ")["question"][0]
    assert [send(b"x").get("size") for _ in range(5)] == [1] * 5
    assert "5 files at most" in send(b"x")["file"][0]
    monkeypatch.setattr(answering, "MOST_BYTES_OF_A_PERSON", 6)
    assert "may add up to" in send(b"xx", "RM-Q2")["file"][0]


def test_an_answer_that_was_on_its_way_when_the_lead_finalised_is_refused(panel):
    opened_earlier = type(panel.assessment).objects.get()
    panel.rate("RM")
    panel.finalise()
    with pytest.raises(InputError, match="finalised"):
        answering.save_answer(opened_earlier, panel.ann, "RM-Q1", {"choice": "yes"})
