"""Run the background workers alone."""

from argparse import ArgumentParser, Namespace

from srelsite import processes, startup


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "SREL_WORKER_PROCESSES sets how many analyses run at once (default: 2)."


def run(arguments: Namespace) -> int:
    startup.open_installation()
    from apps.jobs.recovery import do_due_chores

    return processes.supervise(processes.workers(), do_due_chores)
