"""Run any Django management command."""

from argparse import ArgumentParser, Namespace

from django.core.management import execute_from_command_line

from srelsite import startup


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("words", nargs="*", metavar="ARGUMENT")


def run(arguments: Namespace) -> None:
    startup.set_up_django()
    execute_from_command_line(["srel manage", *arguments.words])
