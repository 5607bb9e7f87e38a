from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from apps.core.errors import InputError
from apps.defects import bulk
from apps.defects.models import Change, Defect
from apps.defects.services import ConflictError, change_defect, delete_defect, reserve_numbers
from apps.projects.services import delete_row
from apps.projects.signals import project_changed
from tests.defects.factories import make_defect

MARCH = datetime(2024, 3, 1, 12, tzinfo=UTC)


def history_of(defect):
    return list(defect.changes.values_list("field", "old", "new"))


def test_numbers_count_up_within_each_project_and_are_never_reused(cast):
    assert [make_defect(cast.project).number for _ in range(2)] == [1, 2]
    assert make_defect(cast.other_project).number == 1
    delete_defect(cast.project.defects.get(number=2))
    assert list(reserve_numbers(cast.project, 3)) == [3, 4, 5]
    assert make_defect(cast.project).number == 6


def test_a_new_defect_is_open_and_found_now_unless_its_date_is_unknown(cast):
    before = timezone.now()
    defect = make_defect(cast.project, user=cast.member)
    assert (defect.status, defect.reporter, history_of(defect)) == ("open", cast.member, [])
    assert before <= defect.found_at <= timezone.now()
    assert make_defect(cast.project, found_at=None).found_at is None


def test_resolving_dates_a_defect_and_reopening_undoes_it(cast):
    defect = make_defect(cast.project, found_at=MARCH)
    resolved = change_defect(defect, cast.member, {"status": "resolved"})
    assert resolved.resolution == "fixed" and resolved.closed_at > MARCH
    assert change_defect(defect, cast.member, {"status": "closed"}).closed_at == resolved.closed_at
    reopened = change_defect(defect, cast.manager, {"status": "open"})
    assert (reopened.resolution, reopened.closed_at, reopened.version) == ("", None, 4)
    assert list(defect.changes.filter(field="status").values_list("author__username", "old", "new")) == [
        ("member", "Open", "Resolved"),
        ("member", "Resolved", "Closed"),
        ("manager", "Closed", "Open"),
    ]


def test_naming_an_original_resolves_as_duplicate_of_the_end_of_the_chain(project):
    first, second, third = (make_defect(project) for _ in range(3))
    second = change_defect(second, None, {"duplicate_of": first})
    third = change_defect(third, None, {"duplicate_of": second})
    assert (third.status, third.resolution, third.duplicate_of) == ("resolved", "duplicate", first)
    for original in (first, third):
        with pytest.raises(InputError, match="duplicate of itself"):
            change_defect(first, None, {"duplicate_of": original})
    assert change_defect(third, None, {"status": "open"}).duplicate_of is None


@pytest.mark.parametrize(
    "values, field",
    [
        ({"closed_at": MARCH + timedelta(1)}, "closed_at"),
        ({"status": "closed", "closed_at": MARCH - timedelta(1)}, "closed_at"),
        ({"status": "in-progress", "resolution": "fixed"}, "resolution"),
        ({"external_key": "K-1"}, "external_key"),
    ],
)
def test_a_contradiction_is_refused_and_changes_nothing(project, values, field):
    make_defect(project, external_key="K-1")
    defect = make_defect(project, found_at=MARCH)
    with pytest.raises(InputError) as refusal:
        change_defect(defect, None, values)
    assert refusal.value.field == field
    assert (Defect.objects.get(pk=defect.pk).version, history_of(defect)) == (1, [])


def test_a_defect_is_not_found_before_it_is_injected(project):
    with pytest.raises(InputError, match="injected in Code cannot be found earlier, in Design"):
        make_defect(project, phase_injected="Code", phase_found="Design")


def test_an_imported_oddity_blocks_no_other_edit_and_gains_no_invented_value(project):
    defect = make_defect(project)
    Defect.objects.update(status="closed", found_at=None)
    edited = change_defect(defect, None, {"title": "Better"})
    assert (edited.resolution, edited.found_at, edited.closed_at) == ("", None, None)


def test_a_stale_copy_loses_nobodys_change_and_a_stale_version_is_refused(cast):
    stale = make_defect(cast.project)
    change_defect(stale, cast.member, {"title": "Theirs"})
    assert change_defect(stale, cast.manager, {"description": "Mine"}).title == "Theirs"
    with pytest.raises(ConflictError):
        change_defect(stale, cast.manager, {"title": "Mine"}, version=1)
    assert change_defect(stale, cast.manager, {"title": "Theirs"}, version=3).version == 3


def test_removing_what_a_defect_refers_to_keeps_the_defect_and_says_so(cast):
    defect = make_defect(
        cast.project, user=cast.member, assignee=cast.member, type="Logic", cause="Slip", component="Booking"
    )
    bulk.remove_category(defect.type, cast.manager, cast.project.defect_types.get(name="Data"))
    bulk.remove_category(defect.cause, cast.manager)
    delete_row(defect.component)
    cast.member.delete()
    defect = Defect.objects.get()
    assert (defect.type.name, defect.cause, defect.component, defect.assignee) == ("Data", None, None, None)
    assert history_of(defect) == [
        ("type", "Logic", "Data"),
        ("cause", "Slip", ""),
        ("component", "Booking", ""),
    ]


def test_a_bulk_edit_follows_the_workflow_and_skips_what_needs_no_change(cast):
    done = make_defect(cast.project, status="closed", resolution="invalid", found_at=MARCH, closed_at=MARCH)
    waiting = make_defect(cast.project)
    assert bulk.change_defects(cast.project, [done.pk, waiting.pk], cast.member, {"status": "closed"}) == 1
    assert list(Defect.objects.values_list("resolution", "version")) == [("fixed", 2), ("invalid", 1)]
    assert not Defect.objects.filter(closed_at=None).exists()
    assert set(Change.objects.values_list("defect", "via")) == {(waiting.pk, "bulk edit")}


def test_a_bulk_edit_is_all_or_nothing(cast):
    ids = [make_defect(cast.project, phase_injected=name).pk for name in ("Design", "Field")]
    code = {"phase_found": cast.project.phases.get(name="Code")}
    with pytest.raises(InputError, match="#2: "):
        bulk.change_defects(cast.project, ids, None, code)
    with pytest.raises(InputError, match="No defect of this project"):
        bulk.change_defects(cast.project, [ids[0], make_defect(cast.other_project).pk], None, code)
    assert not Defect.objects.exclude(phase_found=None).exists()


def test_every_kind_of_write_is_announced(project, django_capture_on_commit_callbacks):
    defect, heard = make_defect(project, type="Logic"), []

    def listen(sender, **kwargs):
        heard.append(sender)

    project_changed.connect(listen)
    for write in (
        lambda: make_defect(project),
        lambda: change_defect(defect, None, {"title": "New"}),
        lambda: bulk.change_defects(project, [defect.pk], None, {"status": "closed"}),
        lambda: bulk.remove_category(defect.type, None),
        lambda: delete_defect(defect),
    ):
        heard.clear()
        with django_capture_on_commit_callbacks(execute=True):
            write()
        assert Defect in heard


def test_assignment_is_mailed_once_and_never_to_whoever_made_it(
    cast, settings, mailoutbox, django_capture_on_commit_callbacks
):
    settings.MAIL_ENABLED, settings.BASE_URL = True, "https://srel.example"
    with django_capture_on_commit_callbacks(execute=True):
        defect = make_defect(cast.project, "A < B\nBcc: x", user=cast.manager, assignee=cast.member)
        change_defect(defect, cast.manager, {"description": "No new assignee"})
        change_defect(defect, cast.manager, {"assignee": cast.manager})
        other = make_defect(cast.project)
        bulk.change_defects(cast.project, [defect.pk, other.pk], cast.manager, {"assignee": cast.viewer})
    assert [(mail.to, mail.subject) for mail in mailoutbox] == [
        (["member@example.com"], "[Apollo] Assigned to you: #1 A < B Bcc: x"),
        (["viewer@example.com"], "[Apollo] Assigned to you: 2 defects"),
    ]
    assert (
        "A < B" in mailoutbox[0].body
        and "https://srel.example/projects/apollo/defects/1/" in mailoutbox[0].body
    )
