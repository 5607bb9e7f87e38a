import re
from datetime import UTC, datetime

from apps.defects.services import change_defect, delete_defect
from apps.defects.sorting import ORDERS, beyond, in_order, sort_key
from apps.defects.triage import visits
from tests.defects.factories import make_defect
from tests.defects.pages import words_of
from tests.defects.triage.pages import LOG, listed


def step(client, number, way="next"):
    """The neighbour's number, or None on being sent back to the list."""
    found = re.fullmatch(rf"{LOG}(\d+)/", client.get(f"{LOG}{number}/{way}/").url)
    return found and int(found[1])


def walk(client, number, way="next", on_each=lambda number: None):
    seen = []
    while number:
        seen.append(number)
        on_each(number)
        number = step(client, number, way)
    return seen


def add_varied_defects(project):
    days = [datetime(2024, 3, day, 1, 2, 3, 456, tzinfo=UTC) for day in (1, 2)]
    for title, severity, found_at, status in (
        ("b", "Minor", days[0], "closed"),
        ("A", None, None, "open"),
        ("a", "Critical", days[1], "open"),
        ("c", None, days[0], "in-progress"),
        ("B", "Minor", None, "open"),
    ):
        make_defect(project, title, severity=severity, found_at=found_at, status=status)


def test_what_lies_beyond_any_place_is_the_rest_of_the_list_in_every_order(project):
    add_varied_defects(project)
    defects = project.defects.all()
    for order in ORDERS:
        places = list(in_order(defects, order).annotate(value=sort_key(order)).values_list("value", "number"))
        numbers = [number for _, number in places]
        for index, place in enumerate(places):
            after, before = (
                [row.number for row in beyond(defects, order, *place, backwards=way)] for way in (False, True)
            )
            assert (after, before) == (numbers[index + 1 :], numbers[:index][::-1]), order


def test_stepping_runs_past_the_page_that_was_shown_both_ways(project, member, monkeypatch):
    monkeypatch.setattr(visits, "FETCHED_AT_ONCE", 1)
    add_varied_defects(project)
    for order, expected in (
        ("", [5, 4, 3, 2, 1]),
        ("title", [3, 2, 5, 1, 4]),
        ("-found_at", [3, 4, 1, 5, 2]),
    ):
        assert listed(member.get(f"{LOG}?sort={order}&per_page=1&page=3")) == [expected[2]]
        assert walk(member, expected[2]) == expected[2:]
        assert walk(member, expected[-1], "previous") == expected[::-1]
        assert "2 of 5" in words_of(member.get(f"{LOG}{expected[1]}/"))


def test_each_defect_comes_once_although_triage_moves_it_or_takes_it_out_of_the_filter(cast, member):
    project = cast.project
    for severity in ("Major", "Minor", "Critical", "Minor", "Major"):
        make_defect(project, severity=severity)
    make_defect(project, severity="Major", assignee=cast.manager)
    trivial = project.severities.get(name="Trivial")

    def triage(number):
        change = {"severity": trivial} if number % 2 else {"assignee": cast.member}
        change_defect(project.defects.get(number=number), cast.member, change)

    assert listed(member.get(f"{LOG}?untriaged=true&sort=severity&per_page=2")) == [3, 5]
    assert walk(member, 3, on_each=triage) == [3, 5, 1, 4, 2]
    assert step(member, 2, "previous") == 4


def test_a_deleted_defect_is_passed_over(cast, member):
    defects = [make_defect(cast.project) for _ in range(3)]
    member.get(LOG)
    delete_defect(defects[1])
    assert step(member, 3) == 1


def test_the_filter_is_remembered_for_one_person(cast, member):
    for title in ("Crash", "Typo", "Crash", "Crash"):
        make_defect(cast.project, title)
    member.get(f"{LOG}?q=crash&per_page=2&page=2")
    assert f'href="{LOG}?q=crash&amp;per_page=2&amp;page=2#row-1"' in member.get(f"{LOG}1/").text
    assert step(member, 1, "previous") == 3
    assert step(member, 2) == 1  # opened from elsewhere
    assert "#1 was the last of this list" in member.get(f"{LOG}1/next/", follow=True).text
    assert 'href="?q=crash">Back to Search: crash' in member.get(LOG).text

    member.get(f"{LOG}?q=crash")
    cookie = member.cookies[visits.COOKIE].value
    member.force_login(cast.manager, "django.contrib.auth.backends.ModelBackend")
    member.cookies[visits.COOKIE] = cookie
    assert step(member, 3) == 2


def test_a_filter_that_no_longer_holds_leads_back_to_the_list(project, member):
    component = make_defect(project, component="Booking").component
    member.get(f"{LOG}?component={component.pk}")
    component.delete()
    assert "Select a valid choice" in member.get(f"{LOG}1/next/", follow=True).text
