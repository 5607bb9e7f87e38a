from django.urls import URLPattern

app_name = "causal"
urlpatterns: list[URLPattern] = []
