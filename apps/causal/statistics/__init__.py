"""Exact comparisons of defect rates, and the verdict that follows from them. No Django here."""
