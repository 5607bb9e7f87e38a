"""The list as someone last saw it, for going from one of its defects to the next.

It is kept in a cookie, so that looking at a list writes nothing to the database. The rows that were shown keep
their order whatever triage does to them. Beyond them, the filter is asked for what follows the last one's place.
"""

from dataclasses import asdict, dataclass, field
from datetime import datetime, timedelta
from typing import Any, Self

from django.conf import settings
from django.core import signing
from django.http import HttpRequest, HttpResponseBase, QueryDict
from django.urls import reverse

from apps.accounts.models import User, signed_in
from apps.core.listing import MOST_ON_A_PAGE
from apps.defects.filters import DefectFilter
from apps.defects.models import DefectQuerySet
from apps.defects.sorting import DEFAULT_ORDER, beyond, sort_key
from apps.projects.models import Project

COOKIE = "defect_list"
MAX_COOKIE_BYTES = 3800  # browsers drop one of 4,096
KEPT_FOR = timedelta(days=30)
FETCHED_AT_ONCE = 25


@dataclass
class ListVisit:
    query: str = ""
    title: str = "All defects"
    order: str = DEFAULT_ORDER
    numbers: list[int] = field(default_factory=list)
    first_key: Any = None  # the sort keys of the first and last of `numbers`, when they were listed
    last_key: Any = None
    skipped: int | None = None  # how many rows come before `numbers`
    count: int | None = None
    per_page: int = 50
    filter_query: str = ""  # of the last list that had a filter
    filter_title: str = ""

    @classmethod
    def recall(cls, request: HttpRequest, project: Project) -> Self:
        try:
            return cls(**signing.loads(request.COOKIES[COOKIE], salt=_salt(project, signed_in(request))))
        except (KeyError, TypeError, signing.BadSignature):
            return cls()

    def keep_in(self, response: HttpResponseBase, project: Project, user: User) -> None:
        for visit in (self, ListVisit(self.query, self.title, self.order), ListVisit()):
            value = signing.dumps(asdict(visit), salt=_salt(project, user), compress=True)
            if len(value) <= MAX_COOKIE_BYTES:
                break
        response.set_cookie(
            COOKIE,
            value,
            max_age=KEPT_FOR,
            path=reverse("defects:list", args=[project.slug]),
            secure=settings.SESSION_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )

    def followed_by(self, project: Project, table: Any, query: str, title: str) -> "ListVisit":
        """The visit to the page of the list that is in this table."""
        visit = ListVisit(query, title, str(table.order_by[-1]) if table.order_by else DEFAULT_ORDER)
        is_filtered = QueryDict(query).keys() - {"sort"}
        visit.filter_query = query if is_filtered else self.filter_query
        visit.filter_title = title if is_filtered else self.filter_title
        if table.defects:
            visit._start_from(project, [defect.number for defect in table.defects])
            visit.skipped, visit.per_page = table.page.start_index() - 1, table.paginator.per_page
            visit.count = None if getattr(table.paginator, "more_than", None) else table.paginator.count
        return visit

    def position(self, number: int) -> int | None:
        """From 1, as the list stood. Defects that have joined it since have none."""
        if self.skipped is None or number not in self.numbers:
            return None
        position = self.skipped + self.numbers.index(number) + 1
        return position if 1 <= position <= (self.count or position) else None

    def list_url(self, project: Project, number: int) -> str:
        """The page that had this defect."""
        query = QueryDict(self.query, mutable=True)
        if self.per_page != ListVisit.per_page:
            query["per_page"] = str(self.per_page)
        if page := ((self.position(number) or 1) - 1) // self.per_page:
            query["page"] = str(page + 1)
        address = f"{reverse('defects:list', args=[project.slug])}?{query.urlencode()}".removesuffix("?")
        return f"{address}#row-{number}"

    def step(self, project: Project, number: int, *, backwards: bool) -> int | None:
        """The number of the next or previous defect, or None at the list's end."""
        if number not in self.numbers:
            self._start_from(project, [number])
        here = self.numbers.index(number)
        ahead = self.numbers[:here][::-1] if backwards else self.numbers[here + 1 :]
        remaining = set(project.defects.filter(number__in=ahead).values_list("number", flat=True))
        return next((other for other in ahead if other in remaining), None) or self._extend(
            project, backwards
        )

    def _start_from(self, project: Project, numbers: list[int]) -> None:
        ends = (numbers[0], numbers[-1])
        keys = {number: number for number in ends}
        if not self.order.endswith("number"):
            keys = self._keys(project.defects.filter(number__in=ends))
        self.numbers, self.skipped = numbers, None
        self.first_key, self.last_key = map(keys.get, ends)

    def _extend(self, project: Project, backwards: bool) -> int | None:
        matching = DefectFilter(QueryDict(self.query), project.defects.all(), project=project).matching()
        place = (self.first_key, self.numbers[0]) if backwards else (self.last_key, self.numbers[-1])
        rest = beyond(matching.exclude(number__in=self.numbers), self.order, *place, backwards=backwards)
        if not (keys := self._keys(rest[:FETCHED_AT_ONCE])):
            return None
        found = list(keys)
        if len(self.numbers) > MOST_ON_A_PAGE:
            self._start_from(project, found[::-1] if backwards else found)
        elif backwards:
            self.numbers, self.first_key = found[::-1] + self.numbers, keys[found[-1]]
            self.skipped = None if self.skipped is None else self.skipped - len(found)
        else:
            self.numbers, self.last_key = self.numbers + found, keys[found[-1]]
        return found[0]

    def _keys(self, defects: DefectQuerySet) -> dict[int, Any]:
        rows = defects.annotate(sorted_by=sort_key(self.order)).values_list("number", "sorted_by")
        return {number: key.isoformat() if isinstance(key, datetime) else key for number, key in rows}


def _salt(project: Project, user: User) -> str:
    return f"{COOKIE}:{project.pk}:{user.pk}"
