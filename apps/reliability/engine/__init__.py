"""The mathematics of reliability growth, on NumPy arrays and without Django."""

ENGINE_VERSION = "2"
"""Raise it whenever the same data, settings and seed would give another result."""
