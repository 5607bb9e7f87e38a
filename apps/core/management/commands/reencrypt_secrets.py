from typing import Any

from django.core.management.base import BaseCommand, CommandError

from apps.core.encryption import reencrypt_all
from apps.core.formatting import counted


class Command(BaseCommand):
    help = "Encrypt the stored secrets with SREL_SECRET_KEY, so that SREL_OLD_SECRET_KEYS can be dropped."

    def handle(self, *args: Any, **options: Any) -> None:
        done, unreadable = reencrypt_all()
        self.stdout.write(f"Encrypted {counted(done, 'secret')} with the present key.")
        if unreadable:
            raise CommandError(
                f"{counted(unreadable, 'secret')} could not be read. "
                "Add the missing key to SREL_OLD_SECRET_KEYS, or have managers enter them again.",
                returncode=2,
            )
