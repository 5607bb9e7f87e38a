"""An operational profile: reading it, what follows from it, and how the logged testing compares."""
