"""The `srel` command. Each module in srelsite/commands is one subcommand."""

import argparse
import os
import pkgutil
import sys
from importlib import import_module
from typing import NoReturn

from apps.core.errors import InputError
from srelsite import __version__, commands


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def build_parser(chosen: str | None) -> Parser:
    parser = Parser(prog="srel", description="Software reliability and quality engineering.")
    parser.add_argument("--version", action="version", version=f"srel {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    names = [module.name.replace("_", "-") for module in pkgutil.iter_modules(commands.__path__)]
    # Importing only the chosen command keeps each one's start-up to what it needs.
    for name in [chosen] if chosen in names else names:
        module = import_module(f"{commands.__name__}.{name.replace('-', '_')}")
        subparser = subparsers.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(subparser)
        subparser.set_defaults(run=module.run)
    return parser


def main(argv: list[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "srelsite.settings")
    if argv[:1] == ["manage"]:
        argv = ["manage", "--", *argv[1:]]  # the options that follow are Django's
    arguments = build_parser(argv[0] if argv else None).parse_args(argv)
    try:
        return int(arguments.run(arguments) or 0)
    except InputError as error:
        print(f"srel {arguments.command}: {error.for_command()}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
