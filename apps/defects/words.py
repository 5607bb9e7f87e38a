"""Matching words by their beginnings, in the same way on both databases.

PostgreSQL keeps each defect's words in an indexed column that the model does not know of. The column is stored,
because a plan that worked the words out row by row would take seconds. SQLite scans the text.
"""

import re
from typing import Any

from django.db import connection
from django.db.backends.ddl_references import Statement, Table
from django.db.models import BooleanField, F, Func, Index, Q, Value

_WORD = re.compile(r"[^\W_]+")
_WITHOUT_SPACES = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u9fff]")  # Thai to Chinese
SEARCHED = ("title", "description", "external_key")


class WordIndex(Index):
    def create_sql(self, model: Any, schema_editor: Any, using: str = "", **kwargs: Any) -> Statement:
        if schema_editor.connection.vendor != "postgresql":
            return Statement("-- %(name)s is for PostgreSQL alone", name=self.name)
        # Without punctuation the parser sees plain words, and no host names, paths or signed numbers.
        text = " || ' ' || ".join(map(schema_editor.quote_name, self.fields))
        words = f"strip(to_tsvector('simple', regexp_replace({text}, '[^[:alnum:] ]+', ' ', 'g')))"
        return Statement(
            "ALTER TABLE %(table)s ADD COLUMN words tsvector GENERATED ALWAYS AS (%(words)s) STORED; "
            "CREATE INDEX %(name)s ON %(table)s USING gin (words)",
            table=Table(model._meta.db_table, schema_editor.quote_name),
            name=schema_editor.quote_name(self.name),
            words=words,
        )

    def remove_sql(self, model: Any, schema_editor: Any, **kwargs: Any) -> Any:
        if schema_editor.connection.vendor != "postgresql":
            return self.create_sql(model, schema_editor)
        return f"ALTER TABLE {schema_editor.quote_name(model._meta.db_table)} DROP COLUMN words"


class _WordsMatch(Func):
    output_field = BooleanField()

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> tuple[str, Any]:
        key, query = self.get_source_expressions()
        table = compiler.quote_name_unless_alias(key.alias)
        return f"{table}.words @@ to_tsquery('simple', %s)", (query.value,)


def words_in(text: str) -> list[str]:
    return _WORD.findall(text)


def has_word(beginning: str) -> Q:
    """For one of `words_in`. In scripts that put no space between words, it may stand anywhere."""
    anywhere = Q(*((f"{field}__icontains", beginning) for field in SEARCHED), _connector=Q.OR)
    if _WITHOUT_SPACES.search(beginning):
        return anywhere
    if connection.vendor == "postgresql":
        return Q(_WordsMatch(F("id"), Value(f"'{beginning}':*")))
    at_a_start = Q()
    for field in SEARCHED:
        pattern = Q((f"{field}__iregex", rf"(?<![^\W_]){beginning}"))
        # LIKE is the faster test, but on SQLite it knows the letter case of ASCII alone.
        at_a_start |= Q((f"{field}__icontains", beginning)) & pattern if beginning.isascii() else pattern
    return at_a_start
