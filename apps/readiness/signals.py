"""Both are sent inside the transaction of the write, so that what a receiver stores commits with it."""

from django.dispatch import Signal

verdict_changed = Signal()
"""Sent with `release`, the `previous` verdict and the new `report`. A release's first verdict is no change."""

release_signed_off = Signal()
"""Sent with `sign_off`."""
