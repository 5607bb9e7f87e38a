"""Deleted defects, kept so that they can be restored whole."""
