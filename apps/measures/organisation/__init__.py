"""Releases and baselines across projects."""
