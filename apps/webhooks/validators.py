from base64 import b64decode
from contextlib import suppress
from ipaddress import ip_address

from django.conf import settings
from django.core.exceptions import ValidationError

from apps.core.outgoing_addresses import AllowedHosts, OutgoingError, origin_of

MAX_URL_LENGTH = 2000
MAX_HOST_LENGTH = 253
SECRET_PREFIX = "whsec_"
SECRET_BYTES = range(24, 65)


def validate_url(url: str) -> None:
    """Looks nothing up: where a name leads is checked each time that a message is sent."""
    try:
        origin = origin_of(url)
        if len(url) > MAX_URL_LENGTH or len(origin.host) > MAX_HOST_LENGTH:
            raise ValidationError("This address is too long.")
        if " " in url or not url.isprintable():
            raise ValidationError("An address holds no spaces or line breaks.")
        if _is_ip_address(origin.host):
            AllowedHosts(settings.PRIVATE_HOSTS).check(origin, [origin.host])
    except OutgoingError as error:
        raise ValidationError(error.message) from None


def _is_ip_address(host: str) -> bool:
    try:
        ip_address(host)
    except ValueError:
        return False
    return True


def validate_secret(secret: str) -> None:
    with suppress(ValueError):
        key = b64decode(secret.removeprefix(SECRET_PREFIX), validate=True)
        if secret.startswith(SECRET_PREFIX) and len(key) in SECRET_BYTES:
            return
    raise ValidationError(f"A signing secret is {SECRET_PREFIX} followed by 24 to 64 bytes in Base64.")
