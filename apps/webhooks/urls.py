from django.urls import include, path

from apps.projects.scoped_api import ProjectRouter
from apps.webhooks import views
from apps.webhooks.api.views import DeliveryViewSet, WebhookViewSet

app_name = "webhooks"
_pages = [
    path("", views.WebhookListView.as_view(), name="webhooks"),
    path("new/", views.WebhookEditView.as_view(), name="add"),
    path("<int:pk>/", views.WebhookDetailView.as_view(), name="webhook"),
    path("<int:pk>/edit/", views.WebhookEditView.as_view(), name="edit"),
    path("<int:pk>/delete/", views.WebhookDeleteView.as_view(), name="delete"),
    path("<int:pk>/test/", views.SendTestView.as_view(), name="test"),
    path("<int:pk>/secret/", views.ReplaceSecretView.as_view(), name="secret"),
    path("deliveries/<int:pk>/redeliver/", views.RedeliverView.as_view(), name="redeliver"),
]
urlpatterns = [path("projects/<slug:project>/webhooks/", include(_pages))]

router = ProjectRouter()
router.register("webhooks", WebhookViewSet)
router.register("webhook-deliveries", DeliveryViewSet, "webhook-delivery")
api_urlpatterns = router.urls
