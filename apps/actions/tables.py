import django_tables2 as tables

from apps.core.listing import NumberColumn, Table

_SECONDARY = {"td": {"class": "secondary-cell"}, "th": {"class": "secondary-cell"}}


class ActionTable(Table):
    """For rows from `Action.objects.for_listing(user)`. Pass `exclude` to leave columns out."""

    title = tables.Column("Action", linkify=True, attrs={"th": {"class": "wordy"}})
    origin_label = tables.Column("From", linkify=lambda record: record.origin_url or None, attrs=_SECONDARY)
    project = tables.Column(order_by="project__name", attrs=_SECONDARY)
    owner = tables.Column(
        default="Nobody yet", order_by="owner__username", attrs={"td": {"class": "text-nowrap"}}
    )
    due_on = tables.DateColumn(verbose_name="Due", attrs={"td": {"class": "text-nowrap"}})
    effort_hours = NumberColumn("Effort (hours)")
    status = tables.TemplateColumn(template_name="actions/status.html", context_object_name="action")
    finish = tables.TemplateColumn(
        template_name="actions/finish.html",
        context_object_name="action",
        verbose_name="Completed",
        order_by="completed_on",
        attrs={"td": {"class": "text-nowrap"}},
    )
