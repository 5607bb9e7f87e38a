from django.urls import path

from apps.calculators import api, views

app_name = "calculators"
urlpatterns = [
    path("calculators/", views.CalculatorListView.as_view(), name="calculators"),
    path("calculators/<slug:calculator>/", views.CalculatorView.as_view(), name="calculator"),
]
api_urlpatterns = [
    path("calculators/", api.CalculatorList.as_view(), name="calculator-list"),
    path("calculators/<slug:calculator>/", api.CalculatorDetail.as_view(), name="calculator-detail"),
]
