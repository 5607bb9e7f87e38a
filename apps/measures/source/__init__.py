"""Reads an archive of source code and counts it. Nothing here needs Django, and nothing is written or run."""
