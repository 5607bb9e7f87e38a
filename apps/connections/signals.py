from django.dispatch import Signal

sync_failed = Signal()
"""Sent after commit, once when a connection starts failing, with `connection` and a `message` that holds no token."""
