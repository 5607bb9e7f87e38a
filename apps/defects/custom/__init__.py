"""The fields that a project adds to its defects."""
