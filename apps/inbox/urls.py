from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.inbox import views
from apps.inbox.api import views as api

app_name = "inbox"
urlpatterns = [
    path("inbox/", views.InboxView.as_view(), name="inbox"),
    path("inbox/<int:pk>/", views.NoticeView.as_view(), name="notice"),
    path("inbox/mail/", views.MailPreferencesView.as_view(), name="mail"),
]

router = SimpleRouter(use_regex_path=False)
router.register("notices", api.NoticeViewSet, "notice")
api_urlpatterns = [path("me/mail/", api.MailPreferencesView.as_view(), name="mail-preferences"), *router.urls]
