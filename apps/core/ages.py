"""How old evidence may be, and its age in words."""

from datetime import date

FRESH_FOR_DAYS = 30


def day_in_words(day: date) -> str:
    return f"{day.day}\N{NO-BREAK SPACE}{day:%b}\N{NO-BREAK SPACE}{day.year}"


def dated(day: date, today: date) -> str:
    """As in "on 3 Mar 2026, 12 days ago"."""
    days = (today - day).days
    return {0: "today", 1: "yesterday"}.get(max(days, 0)) or f"on {day_in_words(day)}, {days:,} days ago"
