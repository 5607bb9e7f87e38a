from django.urls import path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from apps.core import views
from apps.core.openapi import RememberingGenerator

app_name = "core"
urlpatterns = [path("healthz", views.health, name="health")]
api_urlpatterns = [
    path("schema/", SpectacularAPIView.as_view(generator_class=RememberingGenerator), name="schema"),
    # The split view keeps its script out of the page, as the content security policy requires.
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api:schema"), name="docs"),
]
