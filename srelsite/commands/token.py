"""Print a new API token for a user."""

from argparse import ArgumentParser, Namespace

from apps.core.errors import InputError
from srelsite import startup


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("user", metavar="USER")
    parser.add_argument("--name", default="Command line", help="what the token is for")


def run(arguments: Namespace) -> None:
    startup.open_installation()
    from apps.accounts.models import User
    from apps.accounts.services import create_token

    user = User.objects.filter(username=arguments.user, is_active=True).first()
    if user is None:
        raise InputError(f"There is no active user named {arguments.user!r}.")
    print(create_token(user, arguments.name[:100]).secret)
