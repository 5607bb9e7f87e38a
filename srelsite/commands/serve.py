"""Migrate the database, then run the web server and the workers."""

import os
import sys
from argparse import ArgumentParser, Namespace

from srelsite import processes, startup


def add_arguments(parser: ArgumentParser) -> None:
    processes.add_address_arguments(parser)
    parser.add_argument("--demo", action="store_true", help="load the demo projects, once")


def run(arguments: Namespace) -> int:
    # Taking the port first means that a refusal cannot bury the password, which is printed once.
    listener = processes.listen(arguments.host, arguments.port)
    address = processes.address_of(listener)
    if not os.environ.get("SREL_BASE_URL"):
        os.environ["SREL_BASE_URL"] = address
    startup.open_installation(upgrade=True, demo=arguments.demo, output=sys.stdout)
    from apps.jobs.recovery import do_due_chores

    print(f"SRel is starting at {address}/ (Ctrl-C stops it)", flush=True)
    children = [processes.web_server(listener, arguments.host), *processes.workers()]
    return processes.supervise(children, do_due_chores)
