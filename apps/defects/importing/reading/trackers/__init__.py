"""One declaration for each tracker. A module added here is found by itself."""
