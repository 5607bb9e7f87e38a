from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.actions import api, views

app_name = "actions"
urlpatterns = [
    path("actions/", views.ActionListView.as_view(), name="actions"),
    path("actions/<int:pk>/", views.ActionView.as_view(), name="action"),
    path("actions/<int:pk>/edit/", views.ActionEditView.as_view(), name="edit"),
    path("actions/<int:pk>/finish/", views.FinishView.as_view(), name="finish"),
    path("actions/<int:pk>/delete/", views.ActionDeleteView.as_view(), name="delete"),
]

router = SimpleRouter(use_regex_path=False)
router.register("actions", api.ActionViewSet)
api_urlpatterns = router.urls
