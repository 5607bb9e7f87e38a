"""Data sets that follow the logs: a saved filter on defects and test runs, on a clock."""
