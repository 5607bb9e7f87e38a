"""Secrets that SRel must be able to read again, such as a tracker's token.

The key is derived from the secret key, which no backup holds. So a stored secret may be unreadable,
and whatever needs it must then ask for it again.
"""

from base64 import urlsafe_b64encode
from typing import NamedTuple

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.apps import apps
from django.conf import settings
from django.db import models
from django.utils.crypto import salted_hmac

from apps.core.errors import InputError


class UnreadableSecretError(InputError):
    def __init__(self) -> None:
        super().__init__(
            "A stored secret cannot be read with this installation's secret key, as happens after a restore. "
            "Enter it again."
        )


class CiphertextField(models.TextField[str, str]):
    """Holds what `encrypt` returns, and is found by `reencrypt_all`.

    It does not decrypt by itself, so that rows load without the key and a backup copies only ciphertext.
    """


def encrypt(secret: str) -> str:
    """No secret is stored as the empty string."""
    return _keys().encrypt(secret.encode()).decode() if secret else ""


def decrypt(stored: str) -> str:
    try:
        return _keys().decrypt(stored.encode()).decode() if stored else ""
    except InvalidToken:
        raise UnreadableSecretError from None


def is_readable(stored: str) -> bool:
    try:
        decrypt(stored)
    except UnreadableSecretError:
        return False
    return True


class Reencrypted(NamedTuple):
    done: int
    unreadable: int


def reencrypt_all() -> Reencrypted:
    """Put every stored secret under the present key. An unreadable one is kept, since its key may turn up."""
    done = unreadable = 0
    for model in apps.get_models():
        rows = model._base_manager
        for name in [field.name for field in model._meta.fields if isinstance(field, CiphertextField)]:
            for pk, stored in list(rows.exclude(**{name: ""}).values_list("pk", name)):
                if is_readable(stored):
                    # Someone may have entered a new secret meanwhile.
                    done += rows.filter(pk=pk, **{name: stored}).update(**{name: encrypt(decrypt(stored))})
                else:
                    unreadable += 1
    return Reencrypted(done, unreadable)


def _keys() -> MultiFernet:
    return MultiFernet(map(_derive_key, [settings.SECRET_KEY, *settings.OLD_SECRET_KEYS]))


def _derive_key(secret_key: str) -> Fernet:
    digest = salted_hmac("srel.stored-secrets", "", secret=secret_key, algorithm="sha256").digest()
    return Fernet(urlsafe_b64encode(digest))
