from dataclasses import dataclass

from apps.core.errors import InputError

MEGABYTE = 2**20


@dataclass(frozen=True)
class Limits:
    file_bytes: int = 20 * MEGABYTE
    unpacked_bytes: int = 200 * MEGABYTE
    rows: int = 200_000
    columns: int = 2_000
    cells: int = 10_000_000

    def check_file(self, size: int) -> None:
        if size > self.file_bytes:
            raise InputError(
                f"The file is {size / MEGABYTE:.1f} MB; the limit is {self.file_bytes // MEGABYTE} MB."
            )

    def check_unpacked(self, size: int) -> None:
        if size > self.unpacked_bytes:
            limit = self.unpacked_bytes // MEGABYTE
            raise InputError(f"The file unpacks to {size / MEGABYTE:,.0f} MB; the limit is {limit} MB.")

    def check_extent(self, rows: int, columns: int) -> None:
        if rows > self.rows:
            raise InputError(f"The table has more than {self.rows:,} rows, which is the limit.")
        if columns > self.columns:
            raise InputError(f"The table has more than {self.columns:,} columns, which is the limit.")
        if rows * columns > self.cells:
            raise InputError(f"The table has more than {self.cells:,} cells, which is the limit.")
