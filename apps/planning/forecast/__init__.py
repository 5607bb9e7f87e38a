"""From the testing still needed to a date."""
