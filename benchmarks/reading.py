"""How long the failure-file reader takes at its limit on rows, and to refuse a file past it."""

import time

from apps.core.errors import InputError
from apps.core.tables.writing import Export, csv_bytes, xlsx_bytes
from apps.reliability.reading import ReadOptions, open_table, read_failures
from apps.reliability.reading.reader import LIMITS


def main() -> None:
    for rows in (LIMITS.rows - 1, LIMITS.rows * 2):
        sheet = Export("Failures", ["FN", "IF"], [[number + 1, number % 97 + 0.5] for number in range(rows)])
        for name, content in (("CSV", csv_bytes(sheet)), ("xlsx", xlsx_bytes([sheet]))):
            started = time.process_time()
            try:
                read_failures(open_table(content, ReadOptions()), ReadOptions())
                outcome = "read"
            except InputError:
                outcome = "refused"
            print(f"{name}, {rows:,} rows: {outcome} in {time.process_time() - started:.2f} s")


if __name__ == "__main__":
    main()
