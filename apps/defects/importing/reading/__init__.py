"""From a tracker's export to defect reports. Nothing here needs Django."""
