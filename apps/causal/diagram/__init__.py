"""Draws a tree of causes as an Ishikawa diagram. No Django here."""
