"""Backups: a zip file that restores on either database, in this version or any later one.

manifest.json           the format, the migrations that had been applied, and each table's columns and row count
tables/TABLE.jsonl      a JSON list for each row
uploads/...             users' files
"""

FORMAT = 1
MANIFEST = "manifest.json"
UPLOADS = "uploads/"


def table_entry(table: str) -> str:
    return f"tables/{table}.jsonl"
