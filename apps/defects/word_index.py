"""The index of defects' and comments' words. The database keeps it up, so that no writer can forget to.

No model knows of it, and so no backup holds it. It is built after migrations and not by one: Django alters a
SQLite table by making it anew, which drops its triggers.
"""

from typing import Any

from django.db import transaction

from apps.defects import words

_SOURCES = {"defects_defect": words.SEARCHED, "defects_comment": ("text",)}
_FUNCTION = "srel_terms_1"  # raise the number when `index_terms` changes, and the index is built again


def add_function(connection: Any) -> None:
    """For each new connection. SQLite's triggers call it."""
    if connection.vendor == "sqlite":
        connection.connection.create_function(
            _FUNCTION, 1, lambda text: " ".join(words.index_terms(text)), deterministic=True
        )


def build_if_missing(connection: Any) -> None:
    build = _build_on_postgresql if connection.vendor == "postgresql" else _build_on_sqlite
    tables = connection.introspection.table_names()
    for table, columns in _SOURCES.items():
        if table in tables:
            with connection.cursor() as cursor:
                build(cursor, table, columns)


def _text(columns: tuple[str, ...], prefix: str = "") -> str:
    return " || ' ' || ".join(f'{prefix}"{column}"' for column in columns)


def _build_on_sqlite(cursor: Any, table: str, columns: tuple[str, ...]) -> None:
    index, new_terms = f"{table}_words", f"{_FUNCTION}({_text(columns, 'new.')})"
    triggers = {
        f"{index}_insert": f"AFTER INSERT ON {table} "
        f"BEGIN INSERT INTO {index} (rowid, terms) VALUES (new.id, {new_terms}); END",
        f"{index}_update": f"AFTER UPDATE OF {', '.join(columns)} ON {table} "
        f"WHEN {_text(columns, 'old.')} <> {_text(columns, 'new.')} "
        f"BEGIN UPDATE {index} SET terms = {new_terms} WHERE rowid = new.id; END",
        f"{index}_delete": f"AFTER DELETE ON {table} BEGIN DELETE FROM {index} WHERE rowid = old.id; END",
    }
    statements = {name: f"CREATE TRIGGER {name} {body}" for name, body in triggers.items()}
    cursor.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
    if statements.items() <= set(cursor.fetchall()):
        return
    with transaction.atomic(cursor.db.alias):
        cursor.execute(f"DROP TABLE IF EXISTS {index}")
        # The ASCII tokenizer splits at the spaces and leaves all other scripts as they are.
        cursor.execute(
            f"CREATE VIRTUAL TABLE {index} USING fts5(terms, tokenize=ascii, detail=none, columnsize=0)"
        )
        cursor.execute(
            f"INSERT INTO {index} (rowid, terms) SELECT id, {_FUNCTION}({_text(columns)}) FROM {table}"
        )
        for name, statement in statements.items():
            cursor.execute(f"DROP TRIGGER IF EXISTS {name}")
            cursor.execute(statement)


def _build_on_postgresql(cursor: Any, table: str, columns: tuple[str, ...]) -> None:
    """The column is stored, because a plan that worked the terms out row by row would take seconds."""
    cursor.execute(
        "SELECT 1 FROM pg_attrdef WHERE adrelid = %s::regclass AND strpos(pg_get_expr(adbin, adrelid), %s) > 0",
        [table, f"{_FUNCTION}("],
    )
    if cursor.fetchone():
        return
    with transaction.atomic(cursor.db.alias):
        cursor.db.check_constraints()  # a table with unchecked rows cannot be altered
        cursor.execute(_index_terms_in_sql())
        cursor.execute(
            f"ALTER TABLE {table} DROP COLUMN IF EXISTS words, "
            f"ADD COLUMN words tsvector GENERATED ALWAYS AS ({_FUNCTION}({_text(columns)})) STORED"
        )
        cursor.execute(f"CREATE INDEX {table}_words ON {table} USING gin (words)")
        cursor.execute(f"ANALYZE {table}")


def _index_terms_in_sql() -> str:
    """`words.index_terms`, step for step."""
    variants, usual = "".join(words.VARIANTS), "".join(words.VARIANTS.values())
    return rf"""
        CREATE OR REPLACE FUNCTION {_FUNCTION}(source text) RETURNS tsvector
        LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
        BEGIN
            IF octet_length(source) = length(source) THEN
                source := regexp_replace(lower(source COLLATE "C"), '[^a-z0-9 ]+', ' ', 'g');
            ELSE
                source := lower(regexp_replace(normalize(source, NFD), '[{words.ACCENTS}]+', '', 'g'));
                source := translate(source, '{variants}', '{usual}');
                source := regexp_replace(source, '[{words.WITHOUT_SPACES}]', ' \& ', 'g');
                source := regexp_replace(source, '[^ {words.letters_and_digits()}]+', ' ', 'g');
            END IF;
            RETURN array_to_tsvector(
                array_remove(string_to_array(source, ' '), '')::varchar({words.MAX_TERM_LENGTH})[]::text[]
            );
        END $$"""
