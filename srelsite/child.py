"""Runs gunicorn or Celery. Both put the working directory first on the path, where another `apps` may lie."""

import runpy
import sys

import apps  # noqa: F401

if __name__ == "__main__":
    runpy.run_module(sys.argv.pop(1), run_name="__main__", alter_sys=True)
