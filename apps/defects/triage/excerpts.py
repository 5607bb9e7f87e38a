"""Showing where a search's words stand in a text."""

import re
from functools import lru_cache

from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from apps.defects.words import WITHOUT_SPACES, index_terms

LETTERS_BEFORE, LETTERS_AFTER = 50, 130


class Highlighter:
    def __init__(self, words: list[str]) -> None:
        patterns = [
            ("" if re.search(f"[{WITHOUT_SPACES}]", word) else rf"(?<![^\W_{WITHOUT_SPACES}])")
            + re.escape(_plain(word))
            for word in sorted(words, key=len, reverse=True)
        ]
        self.each = list(map(re.compile, patterns))
        self.any = re.compile("|".join(patterns) or "(?!)")

    def finds_all(self, text: str) -> bool:
        plain = _plain(text)
        return all(pattern.search(plain) for pattern in self.each)

    def excerpt(self, text: str) -> str:
        """One line around the first of the words, or nothing if there is none."""
        if not (found := self.any.search(_plain(text))):
            return ""
        start, end = max(0, found.start() - LETTERS_BEFORE), found.end() + LETTERS_AFTER
        return f"{'…' if start else ''}{' '.join(text[start:end].split())}{'…' if end < len(text) else ''}"

    def marked(self, text: str) -> SafeString:
        parts, done = [], 0
        for found in self.any.finditer(_plain(text)):
            parts.append(
                f"{escape(text[done : found.start()])}<mark>{escape(text[found.start() : found.end()])}</mark>"
            )
            done = found.end()
        return mark_safe("".join(parts) + escape(text[done:]))


def _plain(text: str) -> str:
    """Small and without accents, with each letter still at its place."""
    return text.lower() if text.isascii() else "".join(map(_plain_letter, text))


@lru_cache(maxsize=8192)
def _plain_letter(letter: str) -> str:
    plain = "".join(index_terms(letter))
    return plain if len(plain) == 1 else letter
