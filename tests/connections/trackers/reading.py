"""From an API's pages to what the importer makes of them."""

from collections import defaultdict

from apps.defects.importing.reading.meanings import Catalogue
from apps.defects.importing.reading.options import Options
from apps.defects.importing.reading.reader import read_reports
from apps.defects.importing.reading.remote.results import as_file
from apps.defects.importing.reading.table import open_table
from apps.defects.importing.reading.vocabulary import LEVELS


def issues_of(pages):
    return [issue for page in pages for issue in page.issues]


def numbers(pages):
    return [int(issue.id) for issue in issues_of(pages)]


def all_ids(api):
    return {int(number) for page in api.ids() for number in page.ids}


def reading_of(api, **choices):
    options = Options.from_mapping({"tracker": api.tracker.slug, **choices})
    catalogue = Catalogue(
        defaultdict(list, severity=list(LEVELS), labels=[], release=[], component=[], phase_found=[]),
        {level: level for level in LEVELS},
    )
    reading = read_reports(
        open_table(as_file(issues_of(api.changes()), options.columns.values()), options), options, catalogue
    )
    assert not reading.faults
    return reading


def reports(api, **choices):
    return reading_of(api, **choices).reports
