"""The `srel` command. Each module in srelsite/commands is one subcommand."""

import argparse
import ast
import os
import pkgutil
import sys
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from apps.core.errors import InputError
from srelsite import __version__, commands


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def build_parser(chosen: str | None) -> Parser:
    """Only the chosen command is imported and gets its arguments. None stands for all of them."""
    parser = Parser(prog="srel", description="Software reliability and quality engineering.")
    parser.add_argument("--version", action="version", version=f"srel {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for found in pkgutil.iter_modules(commands.__path__):
        name, summary = found.name.replace("_", "-"), _summary(found.name)
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if chosen in (name, None):
            module = import_module(f"{commands.__name__}.{found.name}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    return parser


def _summary(module_name: str) -> str | None:
    """A command's docstring, read from its source: importing them all would load Django and SciPy."""
    path = Path(commands.__path__[0], module_name)
    source = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    return ast.get_docstring(ast.parse(source.read_bytes()))


def main(argv: list[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "srelsite.settings")
    if argv[:1] == ["manage"]:
        argv = ["manage", "--", *argv[1:]]  # the options that follow are Django's
    arguments = build_parser(argv[0] if argv else "").parse_args(argv)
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
