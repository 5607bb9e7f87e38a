from apps.accounts.services import create_token
from tests.projects.samples import PRIVATE_TEXT

PUBLIC = {"accounts:login", "accounts:password_reset", "accounts:set_password"}
OPEN_TO_EVERYONE = {
    *(
        "accounts:logout",
        "accounts:profile",
        "accounts:confirm_email",
        "accounts:password_change",
        "accounts:tokens",
    ),
    *("api:me", "api:token-list"),
}
URL_VALUES = {"uidb64": "MQ", "token": "expired"}


def populate(cast):
    create_token(cast.manager, PRIVATE_TEXT)
