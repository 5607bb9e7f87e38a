from django.conf import settings
from django.http import HttpRequest


def passwords(request: HttpRequest) -> dict[str, bool]:
    return {"allow_passwords": settings.ALLOW_PASSWORDS}
