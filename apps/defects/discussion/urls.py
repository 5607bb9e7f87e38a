from django.urls import include, path

from apps.defects.discussion import views
from apps.defects.discussion.api import views as api

app_name = "discussion"
in_log = [
    path("<int:defect_number>/watch/", views.WatchView.as_view(), name="watch"),
    path("comments/<int:pk>/edit/", views.EditCommentView.as_view(), name="comment_edit"),
    path("preview/", views.PreviewView.as_view(), name="preview"),
    path("people/", views.PeopleView.as_view(), name="people"),
    path("images/", views.PasteImageView.as_view(), name="image_add"),
    path("images/<uuid:image_key>/", views.ImageView.as_view(), name="image"),
]
urlpatterns = [path("projects/<slug:project>/defects/", include(in_log))]
api_urlpatterns = [
    path("projects/<slug:project>/defects/<int:pk>/watch/", api.WatchView.as_view(), name="defect-watch")
]
