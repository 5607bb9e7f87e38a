from datetime import date

from apps.projects.services import save_row
from apps.testruns.models import TestRun


def make_run(project, ran_on=date(2025, 3, 3), **fields):
    """Six hours of feature testing, unless told otherwise."""
    run = TestRun(project=project, ran_on=ran_on, **{"exposure": 6.0} | fields)
    save_row(run)
    return run
