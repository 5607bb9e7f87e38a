"""A support desk's export. None of its reports counts as a fault, so the releases' figures stay as they are."""

from datetime import timedelta

from apps.core.tables.writing import Export, csv_bytes
from apps.defects.importing.importer import Importer
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.table import open_table
from apps.defects.importing.services import import_now
from apps.projects.demo import Demo

_HEADINGS = [
    "Issue key",
    "Summary",
    "Issue Type",
    "Resolution",
    "Priority",
    "Component/s",
    "Status",
    "Created",
    "Resolved",
    "Reporter",
    "Labels",
    "Comment",
]
_TICKETS = [
    ("Card is declined for an amount over its limit", "Bug", "Not A Bug", "High", "payments"),
    ("Timetable is blank on a kiosk", "Bug", "Cannot Reproduce", "Medium", "timetable"),
    ("Offer a seat map", "Story", "Done", "Low", "booking"),
    ("No mail after signing up with a mistyped address", "Bug", "Invalid", "Medium", "accounts"),
    ("Renew the gateway's certificate", "Task", "Done", "High", "card gateway"),
    ("Report totals differ between two printouts", "Bug", "Cannot Reproduce", "Low", "reports"),
]


def load(demo: Demo) -> None:
    rows = []
    for number, ticket in enumerate(_TICKETS, 1):
        created = demo.today - timedelta(days=60 - 7 * number)
        comment = f"{created + timedelta(days=1):%d/%b/%y} 9:00 AM;Support desk;Simulated reply: we have looked into it."
        rows.append(
            [
                f"DESK-{number}",
                *ticket,
                "Closed",
                created,
                created + timedelta(days=2),
                "Support desk",
                "from-a-customer",
                comment,
            ]
        )
    manager, options = demo.people["manager"], Options()
    table = open_table(csv_bytes(Export("Tickets", _HEADINGS, rows)), options)
    reading = Importer(demo.simulated, manager).read(table, options)
    import_now(demo.simulated, manager, "simulated-support-desk.csv", reading, options)
