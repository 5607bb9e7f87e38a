"""The 39 measures of IEEE 982.1-1988, as calculators. Nothing here needs Django."""
