import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.cache import add_never_cache_headers

from apps.core.errors import InputError
from apps.core.forms import errors_shown_on
from apps.projects.models import Role
from apps.projects.scoped_views import (
    ProjectDeleteView,
    ProjectDetailView,
    ProjectEditView,
    ProjectListView,
    ProjectView,
)
from apps.webhooks import services
from apps.webhooks.forms import WebhookForm
from apps.webhooks.models import Delivery, Webhook
from apps.webhooks.queries import health_of, next_due, with_last_attempt
from apps.webhooks.tables import WebhookTable
from apps.webhooks.wording import in_words

DELIVERIES_ON_A_PAGE = 25


class WebhookView(ProjectView):
    model: Any = Webhook
    read_role = write_role = Role.MANAGER


class WebhookListView(WebhookView, ProjectListView):
    table_class = WebhookTable
    title = "Webhooks"
    introduction = "Tell the team's chat, or a program, what happens in this project."
    empty_text = (
        "Nobody is told yet. A webhook sends a message to Slack, Mattermost, Teams or your own program when a "
        "verdict changes, a critical defect is logged, a release is signed off or a sync fails."
    )
    add_route = "webhooks:add"
    add_label = "New webhook"

    def get_queryset(self) -> QuerySet[Webhook]:
        return with_last_attempt(super().get_queryset().select_related("project"))


class WebhookDetailView(WebhookView, ProjectDetailView[Webhook]):
    template_name = "webhooks/webhook.html"

    def get_queryset(self) -> QuerySet[Webhook]:
        return with_last_attempt(super().get_queryset())

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        page = Paginator(self.object.deliveries.all(), DELIVERIES_ON_A_PAGE).get_page(
            self.request.GET.get("page")
        )
        log = [
            (delivery, in_words(delivery.payload), json.dumps(delivery.payload, indent=2, ensure_ascii=False))
            for delivery in page
        ]
        is_sending = next_due(self.object) is not None
        return super().get_context_data(
            health=health_of(self.object), page=page, log=log, is_sending=is_sending
        )


class WebhookEditView(WebhookView, ProjectEditView):
    form_class = WebhookForm
    list_route = "webhooks:webhooks"
    delete_route = "webhooks:delete"

    def form_valid(self, form: WebhookForm) -> HttpResponse:
        webhook, values = form.instance, form.cleaned_data
        with errors_shown_on(form):
            if secret := services.save_webhook(webhook, values["url"], values["secret"]):
                return _show_secret(self.request, webhook, secret)
            messages.success(self.request, f"“{webhook}” is saved.")
            return redirect(webhook)
        return self.form_invalid(form)


class WebhookDeleteView(WebhookView, ProjectDeleteView):
    list_route = "webhooks:webhooks"
    consequence = "Messages that are still waiting are not sent."


class SendTestView(WebhookView):
    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        webhook = self.get_object()
        with _errors_as_messages(request):
            services.send_test(webhook)
        return redirect(webhook)


class RedeliverView(WebhookView):
    model = Delivery

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        delivery = self.get_object()
        with _errors_as_messages(request):
            services.redeliver(delivery)
        return redirect(delivery.webhook)


class ReplaceSecretView(WebhookView, ProjectDetailView[Webhook]):
    template_name = "webhooks/secret.html"

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        webhook = self.get_object()
        with _errors_as_messages(request):
            return _show_secret(request, webhook, services.replace_secret(webhook))
        return redirect(webhook)


@contextmanager
def _errors_as_messages(request: HttpRequest) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        messages.error(request, error.message)


def _show_secret(request: HttpRequest, webhook: Webhook, secret: str) -> HttpResponse:
    context = {"project": request.project, "webhook": webhook, "secret": secret}  # type: ignore[attr-defined]
    response = render(request, "webhooks/secret.html", context)
    add_never_cache_headers(response)
    return response
