import json

import pytest
from django.core import mail

from apps.core import registry
from apps.core.charts import Chart, Series
from apps.core.downloads import download
from apps.core.formatting import chance, percent, significant
from apps.core.mail import send_after_commit
from apps.core.units import with_unit


@pytest.mark.parametrize(
    ("value", "shown"),
    [(88682, "88,700"), (0.000235123, "0.000235"), (1.5, "1.5"), (999.7, "1,000"), (0, "0"), (None, "–")],
)
def test_numbers_show_three_figures_and_a_missing_one_is_not_zero(value, shown):
    assert significant(value) == shown


def test_near_certainty_is_not_shown_as_certainty():
    assert percent(0.99996).startswith("99.996")
    assert chance(1).startswith("over 99")


def test_chart_labels_stay_text_and_the_figure_is_strict_json():
    chart = Chart("T", "<b>x</b>", "y", [Series("<a href=x>", ["<br>", "1.10"], [float("nan"), 2], "bars")])
    figure = json.dumps(chart.figure(), allow_nan=False)
    assert "<" not in figure
    assert chart.tables()[0]["rows"] == [["<br>", "–"], ["1.10", "2"]]


def test_a_file_name_cannot_break_out_of_its_header():
    header = download(b"", '../a"\r\nb.csv', "text/csv")["Content-Disposition"]
    assert header == 'attachment; filename=".._a_b.csv"'


def test_mail_goes_only_where_a_server_is_set(db, settings, django_capture_on_commit_callbacks):
    for settings.MAIL_ENABLED in (False, True):
        with django_capture_on_commit_callbacks(execute=True):
            send_after_commit(
                ["a@example.com", ""], "One\nBcc: two", "accounts/password_reset_subject.txt", {}
            )
    assert [(message.to, message.subject) for message in mail.outbox] == [(["a@example.com"], "One Bcc: two")]


def test_an_oversized_request_is_refused_unread(client, settings):
    settings.MAX_REQUEST_BYTES = 2**20
    response = client.post("/api/v1/projects/", bytes(2**20 + 1), content_type="application/json")
    assert (response.status_code, response.json()) == (413, {"detail": "A request may be 1 MB at most."})


@pytest.mark.parametrize(
    ("unit", "one"),
    [
        ("seconds", "second"),
        ("CPU hours", "CPU hour"),
        ("person-months", "person-month"),
        ("hours per major defect", "hour per major defect"),
        ("failures in 100 hours", "failure in 100 hours"),
        ("queries", "query"),
        ("batches", "batch"),
        ("test cases", "test case"),
        ("passes", "pass"),
        ("per 1,000 lines", "per 1,000 lines"),
        ("KLOC", "KLOC"),
        ("ms", "ms"),
    ],
)
def test_one_of_a_unit_is_singular(unit, one):
    assert [with_unit(number, unit) for number in ("1", "1.5")] == [f"1 {one}", f"1.5 {unit}"]


def test_a_remembered_panel_is_rendered_once_for_each_context(rf, monkeypatch):
    rendered = []
    monkeypatch.setattr(
        registry, "render_to_string", lambda name, context: rendered.append(context) or str(context)
    )
    registry.panel("test-slot", "test.html", remembered=True)(lambda request, number: {"odd": number % 2})
    shown = [registry.render_panels("test-slot", rf.get("/"), number=number) for number in (1, 2, 3)]
    assert (shown, rendered) == (["{'odd': 1}", "{'odd': 0}", "{'odd': 1}"], [{"odd": 1}, {"odd": 0}])
