"""A sync: from a tracker's API, through the importer, into the defect log."""
