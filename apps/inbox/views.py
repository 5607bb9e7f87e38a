from typing import Any

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views import View, generic

from apps.accounts.models import signed_in
from apps.inbox import queries, services
from apps.inbox.forms import MailPreferencesForm, MarkAllForm
from apps.inbox.models import Notice

PAGE_SIZE = 50


def _back_to_inbox(request: HttpRequest) -> HttpResponse:
    return redirect(reverse("inbox:inbox", query=request.GET or None))


class InboxView(generic.TemplateView):
    template_name = "inbox/inbox.html"
    title = "Inbox"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        notices = Notice.objects.for_user(signed_in(self.request)).select_related("project")
        only_unread = "unread" in self.request.GET
        pages = Paginator(notices.unread() if only_unread else notices, PAGE_SIZE)
        return super().get_context_data(
            page=pages.get_page(self.request.GET.get("page")),
            only_unread=only_unread,
            unread=notices.unread().count(),
            newest=notices.values_list("pk", flat=True).first(),
        )

    def post(self, request: HttpRequest) -> HttpResponse:
        if (form := MarkAllForm(request.POST)).is_valid():
            notices = Notice.objects.for_user(signed_in(request))
            services.mark(notices.filter(pk__lte=form.cleaned_data["up_to"]), read=True)
        return _back_to_inbox(request)


class NoticeView(View):
    model = Notice

    def mark(self, pk: int, *, read: bool) -> Notice:
        notices = Notice.objects.for_user(signed_in(self.request)).filter(pk=pk)
        notice = get_object_or_404(notices)
        services.mark(notices, read=read)
        return notice

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return redirect(self.mark(pk, read=True).link)

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        self.mark(pk, read="unread" not in request.POST)
        return _back_to_inbox(request)


class MailPreferencesView(generic.FormView[MailPreferencesForm]):
    form_class = MailPreferencesForm
    template_name = "inbox/mail.html"
    title = "Mail settings"
    introduction = "Everything below comes to your inbox. Tick what you also want by mail."

    def get_initial(self) -> dict[str, Any]:
        return queries.mail_preferences(signed_in(self.request))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            mail_enabled=settings.MAIL_ENABLED, cancel_url=reverse("inbox:inbox"), **kwargs
        )

    def form_valid(self, form: MailPreferencesForm) -> HttpResponse:
        services.set_mail_preferences(signed_in(self.request), form.cleaned_data)
        messages.success(self.request, "Your mail settings are saved.")
        return redirect("inbox:inbox")
