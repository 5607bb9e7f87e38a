"""Run the web server alone."""

from argparse import ArgumentParser, Namespace

from srelsite import processes, startup


def add_arguments(parser: ArgumentParser) -> None:
    processes.add_address_arguments(parser)


def run(arguments: Namespace) -> int:
    listener = processes.listen(arguments.host, arguments.port)
    startup.open_installation()
    print(f"SRel is starting at {processes.address_of(listener)}/", flush=True)
    return processes.supervise([processes.web_server(listener, arguments.host)])
