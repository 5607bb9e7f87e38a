"""Each app offers its pages as `urls.urlpatterns` and its API as `urls.api_urlpatterns`."""

from importlib import import_module

from django.conf import settings
from django.urls import include, path

_modules = [import_module(f"{app}.urls") for app in settings.SREL_APPS]
_api = [route for module in _modules for route in getattr(module, "api_urlpatterns", [])]

urlpatterns = [
    path("api/v1/", include((_api, "api"))),
    *(path("", include(module)) for module in _modules),
]
handler404 = "apps.core.views.not_found"
handler500 = "apps.core.views.server_error"
