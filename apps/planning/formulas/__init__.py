"""The mathematics of test planning. Nothing here needs Django."""
