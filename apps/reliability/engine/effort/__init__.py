"""Failures against the effort that found them, and what further testing is worth. docs/effort.md has the method."""
