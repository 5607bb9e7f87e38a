from django.contrib.auth.views import LogoutView
from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.accounts import api, views

app_name = "accounts"
urlpatterns = [
    path("accounts/login/", views.SignInView.as_view(), name="login"),
    path("accounts/logout/", LogoutView.as_view(), name="logout"),
    path("accounts/profile/", views.ProfileView.as_view(), name="profile"),
    path("accounts/profile/email/", views.ConfirmEmailView.as_view(), name="confirm_email"),
    path("accounts/password/", views.PasswordChangeView.as_view(), name="password_change"),
    path("accounts/reset/", views.PasswordResetView.as_view(), name="password_reset"),
    path("accounts/reset/<uidb64>/<token>/", views.SetPasswordView.as_view(), name="set_password"),
    path("accounts/tokens/", views.TokensView.as_view(), name="tokens"),
    path("accounts/tokens/<int:pk>/revoke/", views.RevokeTokenView.as_view(), name="token_revoke"),
    path("users/", views.UserListView.as_view(), name="users"),
    path("users/new/", views.UserEditView.as_view(), name="user_add"),
    path("users/<int:pk>/", views.UserEditView.as_view(), name="user_edit"),
    path("users/<int:pk>/link/", views.PasswordLinkView.as_view(), name="user_link"),
]

router = SimpleRouter()
router.register("users", api.UserViewSet)
router.register("tokens", api.TokenViewSet, "token")
api_urlpatterns = [path("me/", api.ProfileView.as_view(), name="me"), *router.urls]
