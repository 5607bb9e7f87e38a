"""One module for each subcommand, with `add_arguments(parser)` and `run(arguments)`.

The module's docstring is its help. Import models inside `run`, after `startup.open_installation()`.
"""
