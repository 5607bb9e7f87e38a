"""The planning calculators, which work from given figures and need no data."""
