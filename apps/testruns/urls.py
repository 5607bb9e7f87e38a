from django.urls import URLPattern

app_name = "testruns"
urlpatterns: list[URLPattern] = []
