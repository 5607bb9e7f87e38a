from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError

from apps.accounts.links import password_link
from apps.accounts.models import User


class Command(BaseCommand):
    help = "Print a link that lets a user in once, also while the sign-on provider is down."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        user = User.objects.filter(username__iexact=username, is_active=True).first()
        if user is None:
            raise CommandError(f"There is no active user named {username}.", returncode=2)
        self.stdout.write(settings.BASE_URL + password_link(user))
        if not settings.BASE_URL:
            self.stderr.write("Put SRel's address before this path.")
