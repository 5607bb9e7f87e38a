"""Figures from the defect log. Each function takes the defects to count, and aggregates in the database."""
