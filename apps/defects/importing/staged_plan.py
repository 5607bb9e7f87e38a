"""A plan as rows of temporary tables, from which `Writer` stores it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from itertools import chain, count
from operator import attrgetter
from typing import Any

from django.db import connection
from django.utils import timezone

from apps.defects.custom.kinds import Definition
from apps.defects.fields import DEFECT_FIELDS, Kind, of_kind
from apps.defects.importing.lists import RELATIONS
from apps.defects.importing.marks import COPIED
from apps.defects.importing.models import KeylessRow, MergeBase, Replaced
from apps.defects.importing.planning import Plan
from apps.defects.importing.reading.fields import ReportComment
from apps.defects.importing.staging import Stage
from apps.defects.importing.updating import Update, first_marks
from apps.defects.models import Change, Comment, CustomValue, Defect

FIELD_BITS = {name: 1 << place for place, name in enumerate(COPIED)}
_MOMENTS = of_kind(Kind.MOMENT)
_DEFAULTS = {name: field.default for name, field in DEFECT_FIELDS.items() if field.default is not None}


class StagedPlan:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.storable = connection.ops.adapt_datetimefield_value
        self.moment = timezone.now()
        self.now = self.storable(self.moment)
        # A component that the import adds has no id yet, so relations are staged as tokens for their names.
        next_token = count().__next__
        self.tokens: dict[str, dict[str, int]] = {field: defaultdict(next_token) for field in RELATIONS}
        self.names = Stage("names", Defect, ["id"], ["token"])
        self.new = Stage("new", Defect, ["number", *COPIED])
        self.edits = Stage("edits", Defect, ["id", "version", *COPIED], ["changed"])
        self.changes = Stage("changes", Change, ["defect", "field", "old", "new"])
        self.links = Stage("links", Defect, ["number"], ["original"])
        self.keyless = Stage("keyless", KeylessRow, ["fingerprint", "number"], ["replaces"])
        self.members = Stage("members", Defect, ["number"], ["token"])
        self.comments = Stage(
            "comments", Comment, ["text", "author_name", "created_at"], ["token", "number", "place"]
        )
        self.bases = Stage("bases", MergeBase, ["key", "marks"], ["number"])
        self.replaced = Stage("replaced", Replaced, ["before"], ["number"])
        self.custom_tokens: dict[Definition, int] = defaultdict(next_token)
        self.custom = Stage("custom", CustomValue, ["text"], ["token", "number"])

    @contextmanager
    def staged(self) -> Iterator[None]:
        plan = self.plan
        with ExitStack() as stack:
            for stage in vars(self).values():
                if isinstance(stage, Stage):
                    stack.enter_context(stage.existing())
            self.new.fill(self._new_rows())
            self._stage_comments((number, report.comments) for number, report in plan.new.items())
            self.bases.fill(
                (report.external_key, first_marks(report, plan.originals.get(report.row)), number)
                for number, report in plan.new.items()
            )
            self.custom.fill(
                (text, self.custom_tokens[field], number)
                for number, report in plan.new.items()
                for field, text in report.custom.items()
                if text
            )
            self._stage_updates(plan.updates)
            self.keyless.fill(self._keyless_rows())
            self.names.index("token")
            self.edits.index("id")
            self.links.index("number")
            yield

    def _token(self, field: str, name: str) -> int | None:
        return self.tokens[field][name] if name else None

    def _new_rows(self) -> Iterator[list[Any]]:
        copied = attrgetter(*COPIED)
        for number, report in self.plan.new.items():
            values = dict(zip(COPIED, copied(report), strict=True))
            values["title"], values["description"] = (
                report.shown_title,
                report.description or report.whole_title,
            )
            values["status"] = report.status or "open"
            values["resolution"] = report.resolution or (
                "fixed" if report.status in ("resolved", "closed") else ""
            )
            for name, default in _DEFAULTS.items():
                values[name] = values[name] or default
            for name in _MOMENTS:
                values[name] = self.storable(values[name])
            for name in self.tokens.keys() & values.keys():
                values[name] = self._token(name, values[name])
            yield [number, *values.values()]

    def _stage_updates(self, updates: dict[int, Update]) -> None:
        plan, items = self.plan, updates.items()
        self.edits.fill(self._edit_row(pk, update) for pk, update in items if update.changes_the_defect)
        self.changes.fill((pk, *words) for pk, update in items for words in update.words)
        self._stage_comments((plan.number_of(pk), update.comments) for pk, update in items)
        self.bases.fill(
            (plan.matched[pk].external_key, update.marks, plan.number_of(pk))
            for pk, update in items
            if update.marks
        )
        self.custom.fill(
            (text, self.custom_tokens[field], plan.number_of(pk))
            for pk, update in items
            for field, text in plan.matched[pk].custom.items()
            if field.field_name in update.values
        )
        self.replaced.fill((update.before, plan.number_of(pk)) for pk, update in items if update.before)

    def _stage_comments(self, by_number: Iterable[tuple[int, Iterable[ReportComment]]]) -> None:
        self.comments.fill(
            (
                comment.text,
                comment.author_name,
                self.storable(comment.created_at or self.moment),
                self._token("reporter", comment.author),
                number,
                place,
            )
            for number, comments in by_number
            for place, comment in enumerate(comments)
        )

    def _edit_row(self, pk: int, edit: Update) -> list[Any]:
        values, changed = dict.fromkeys(COPIED), 0
        for name, value in edit.values.items():
            if name in FIELD_BITS:
                changed |= FIELD_BITS[name]
                value = self._token(name, value) if name in self.tokens else value
                values[name] = self.storable(value) if isinstance(value, datetime) else value
        return [pk, edit.version, *values.values(), changed]

    def _keyless_rows(self) -> list[tuple[str, int, int | None]]:
        reports = chain(self.plan.new.values(), self.plan.matched.values())
        rows = {report.fingerprint: self.plan.numbers[report.row] for report in reports if report.fingerprint}
        known = self.plan.fingerprints
        return [(mark, number, known.get(mark)) for mark, number in rows.items() if known.get(mark) != number]
