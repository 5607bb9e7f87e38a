"""One declaration for each tracker's files, and one for its API. A module added here is found by itself."""
