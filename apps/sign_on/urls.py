from django.urls import path

from apps.sign_on import views

app_name = "sign_on"
urlpatterns = [
    path("accounts/sign-on/", views.StartView.as_view(), name="start"),
    path("accounts/sign-on/callback/", views.CallbackView.as_view(), name="callback"),
    path("accounts/sign-on/link/", views.LinkView.as_view(), name="link"),
    path("users/<int:pk>/unlink/", views.UnlinkView.as_view(), name="unlink"),
]
