"""Django's SQLite backend, with forms and the API held to the whole numbers that PostgreSQL can store.

SQLite itself takes 64 bits in any column, and such a row could never move to the other database.
"""

from django.db.backends.sqlite3 import base, operations


class DatabaseOperations(operations.DatabaseOperations):
    def integer_field_range(self, internal_type: str) -> tuple[int, int]:
        return self.integer_field_ranges[internal_type]


class DatabaseWrapper(base.DatabaseWrapper):
    ops_class = DatabaseOperations
