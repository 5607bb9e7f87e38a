"""What a tracker's history says of the weeks ahead. Days are ordinals, and nothing here needs Django."""
