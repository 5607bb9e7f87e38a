import pytest

from apps.core.encryption import UnreadableSecretError, decrypt, encrypt, is_readable


@pytest.mark.parametrize("secret", ["glpat-12345", "pässword ✓"])
def test_a_secret_is_stored_in_another_form_each_time_and_read_back(secret):
    first, second = encrypt(secret), encrypt(secret)
    assert secret not in first and first != second
    assert decrypt(first) == decrypt(second) == secret


def test_no_secret_needs_no_key():
    assert encrypt("") == decrypt("") == ""


def test_under_another_key_a_secret_is_asked_for_again(settings):
    stored = encrypt("token")
    settings.SECRET_KEY = "another"
    assert not is_readable(stored)
    with pytest.raises(UnreadableSecretError, match="Enter it again"):
        decrypt(stored)


def test_an_old_key_reads_but_does_not_write(settings):
    before = encrypt("token")
    settings.SECRET_KEY, settings.OLD_SECRET_KEYS = "new", [settings.SECRET_KEY]
    after = encrypt(decrypt(before))
    settings.OLD_SECRET_KEYS = []
    assert decrypt(after) == "token" and not is_readable(before)


@pytest.mark.parametrize("stored", ["plain text", "ü", "gAAAAA"])
def test_a_damaged_value_is_unreadable(stored):
    assert not is_readable(stored)
