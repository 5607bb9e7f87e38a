"""What a provider says about a person, in a form that is fit to store."""

from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from apps.core.errors import InputError
from apps.sign_on.models import MAX_SUBJECT_LENGTH

MAX_NAME_LENGTH = 150
MAX_EMAIL_LENGTH = 254


@dataclass(frozen=True)
class Claims:
    subject: str
    email: str
    email_verified: bool
    username: str
    first_name: str
    last_name: str

    @property
    def label(self) -> str:
        return self.email or self.username or self.subject


def read_claims(id_token: dict[str, Any], userinfo: dict[str, Any]) -> Claims:
    subject = id_token.get("sub")
    if not (isinstance(subject, str) and 0 < len(subject) <= MAX_SUBJECT_LENGTH and subject.isprintable()):
        raise InputError("The provider did not say who you are.")
    if userinfo and userinfo.get("sub") != subject:
        raise InputError("The provider named two different people.")
    said = id_token | userinfo
    # "Verified" speaks only of the address that it comes with.
    addressed = [source for source in (id_token, userinfo) if source.get("email") == said.get("email")]
    flags = [source["email_verified"] for source in addressed if "email_verified" in source]
    email = _address(said.get("email"))
    first, _, last = _name(said.get("name")).partition(" ")
    return Claims(
        subject=subject,
        email=email,
        # Amazon Cognito sends the word.
        email_verified=bool(email and flags) and all(flag is True or flag == "true" for flag in flags),
        username=_name(said.get("preferred_username")),
        first_name=_name(said.get("given_name")) or first,
        last_name=_name(said.get("family_name")) or last,
    )


def _name(value: object) -> str:
    words = value.split() if isinstance(value, str) else []
    return "".join(filter(str.isprintable, " ".join(words)))[:MAX_NAME_LENGTH]


def _address(value: object) -> str:
    """Only ASCII, since a comparison that ignores case would take some other letters for ASCII ones."""
    if not (isinstance(value, str) and value.isascii() and len(value) <= MAX_EMAIL_LENGTH):
        return ""
    try:
        validate_email(value)
    except ValidationError:
        return ""
    return value
