"""Matching words by their beginnings, in the same way on both databases.

The two databases' own parsers disagree about marks, letter case and punctuation, so neither is used. What a word
is stands here, as `index_terms`; `word_index` keeps the terms of every defect and comment.
"""

import re
import unicodedata
from functools import cache
from itertools import groupby
from typing import Any

from django.db.backends.ddl_references import Statement
from django.db.models import BooleanField, F, Func, Index, Q

SEARCHED = ("title", "description", "external_key")
MAX_TERM_LENGTH = 100
ACCENTS = "\u0300-\u036f"  # of the Latin, Greek and Cyrillic scripts, once decomposed
WITHOUT_SPACES = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u9fff"  # Thai to Chinese
# Small letters that share their capital with another, as the final sigma does.
VARIANTS = dict(zip("ςıſµϐϑϕϖϵϰϱ", "σisμβθφπεκρ", strict=True))

_ACCENT = re.compile(f"[{ACCENTS}]+")
_VARIANT = re.compile(f"[{''.join(VARIANTS)}]")
_UNSPACED = re.compile(f"[{WITHOUT_SPACES}]")
_TERM = re.compile(r"[^\W_]+")
_ASCII_SEPARATORS = {code: " " for code in range(128) if not chr(code).isalnum()}


class WordIndex(Index):
    """Named by the first migration. `word_index` builds the index itself, once all migrations have run."""

    def create_sql(self, *args: Any, **kwargs: Any) -> Any:
        return Statement("-- %(name)s is built after migrating", name=self.name)

    remove_sql = create_sql


def index_terms(text: str) -> list[str]:
    """Runs of letters and digits, small and without accents. Where a script has no spaces, each letter is one."""
    if text.isascii():
        terms = text.lower().translate(_ASCII_SEPARATORS).split()
    else:
        plain = _ACCENT.sub("", unicodedata.normalize("NFD", text)).lower()
        plain = _VARIANT.sub(lambda letter: VARIANTS[letter[0]], plain)
        terms = _TERM.findall(_UNSPACED.sub(r" \g<0> ", plain))
    return list(dict.fromkeys([term[:MAX_TERM_LENGTH] for term in terms]))


@cache
def letters_and_digits() -> str:
    """What terms are made of, as the inside of a character class for PostgreSQL."""
    runs = (list(run) for is_letter, run in groupby(map(chr, range(0x40000)), str.isalnum) if is_letter)
    return "".join(f"{run[0]}-{run[-1]}" for run in runs)


def words_in(text: str) -> list[str]:
    """As a reader sees them: a vowel sign belongs to its word."""
    runs = groupby(text, lambda letter: letter.isalnum() or unicodedata.category(letter).startswith("M"))
    return [word for is_word, run in runs if is_word and index_terms(word := "".join(run))]


def has_word(beginning: str, fields: tuple[str, ...] = SEARCHED, *, row_by_row: bool = False) -> Q:
    """For one of `words_in`, on defects or, given their field, comments. In scripts that put no space between
    words, it may stand anywhere. `row_by_row` is for rows that another condition has picked out."""
    return has_words([beginning], fields, row_by_row=row_by_row)


def has_words(beginnings: list[str], fields: tuple[str, ...] = SEARCHED, *, row_by_row: bool = False) -> Q:
    """`has_word` for each, in one look-up. Asked one by one, SQLite lists every match of every word."""
    terms, together = [], Q()
    for beginning in beginnings:
        own = index_terms(beginning)
        unspaced = [term for term in own if _UNSPACED.match(term)] if _UNSPACED.search(beginning) else []
        terms += unspaced or own
        plain = _ACCENT.sub("", unicodedata.normalize("NFD", beginning))
        if _UNSPACED.search(beginning) or not plain.isalnum():
            # The index has this word in pieces, so the text must show that they stand together.
            together &= Q(*((f"{field}__iregex", beginning) for field in fields), _connector=Q.OR)
    return Q(_HasTerms(list(dict.fromkeys(terms)), row_by_row)) & together if terms else Q()


class _HasTerms(Func):
    output_field = BooleanField()

    def __init__(self, beginnings: list[str], row_by_row: bool) -> None:
        super().__init__(F("id"))
        self.beginnings, self.row_by_row = beginnings, row_by_row

    def as_postgresql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        (key,) = self.get_source_expressions()
        query = " & ".join(f"'{term}':*" for term in self.beginnings)
        return f"{compiler.quote_name_unless_alias(key.alias)}.words @@ %s::tsquery", (query,)

    def as_sqlite(self, compiler: Any, connection: Any, **extra_context: Any) -> tuple[str, Any]:
        (key,) = self.get_source_expressions()
        index = f"{key.target.model._meta.db_table}_words"
        query = " AND ".join(f'"{term}"*' for term in self.beginnings)
        # A plus keeps SQLite from going through all the matches for each row of an outer query.
        row = f"{'+' * self.row_by_row}{compiler.compile(key)[0]}"
        return f"{row} IN (SELECT rowid FROM {index} WHERE {index} MATCH %s)", (query,)
