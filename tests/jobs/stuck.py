"""Celery's app, with kinds of job that never look whether they should stop."""

import re
import time

from apps.jobs.registry import Queue, job_kind
from srelsite.celery import app  # noqa: F401

job_kind("asleep", Queue.LONG)(lambda run: time.sleep(10**6))
job_kind("overdue", Queue.LONG, time_limit=1)(lambda run: time.sleep(10**6))
job_kind("backtracking", Queue.LONG)(lambda run: re.match(r"(a+)+$", "a" * 100 + "b"))
job_kind("quick", Queue.LONG)(lambda run: None)
