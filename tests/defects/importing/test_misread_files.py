"""Small files of the kinds that QA people keep, each with the reading that a person would give it."""

import pytest

from tests.defects.importing.samples import read

MARCH_14_AND_17 = ["2025-03-14 00:00", "2025-03-17 00:00"]
WITH_TIMES = ["2025-03-14 09:26", "2025-03-17 11:05"]
TWO = {"title": ["Basket total is wrong", "Search ignores accents"]}
TWO_DATED = TWO | {"external_key": ["B-1", "B-2"], "found_at": MARCH_14_AND_17}
TWO_OF_JIRAS = TWO | {"external_key": ["SH-1", "SH-2"], "found_at": WITH_TIMES}
MODULES = {"component": ["Basket", "Search"]}
RIGHT = {
    "k1_youtrack_tasks.csv": TWO | {"found_at": MARCH_14_AND_17, "status": ["open", "resolved"]},
    "k2_steps_on_rows.xlsx": TWO
    | {
        "description": [
            "Open the shop\nAdd two pens\nLook at the total",
            "Open the search page\nType a word with an accent",
        ]
    },
    "k3_severity_number_beats_word.csv": {"severity": ["Critical", "Critical", "Major", "Minor"]},
    "k3_alm.csv": {"severity": ["Critical", "Minor", "Critical", "Minor"]},
    "k5_backlog_created_date.csv": MODULES | {"found_at": WITH_TIMES, "release": ["1.0", "1.1"]},
    "k5_mantis_pt.csv": {
        "found_at": [*MARCH_14_AND_17, "2025-03-19 00:00"],
        "external_key": ["0000101", "0000102", "0000103"],
        "severity": ["Major", "Critical", "Trivial"],
    },
    "k5_plain_headings.csv": TWO_DATED | MODULES | {"type": ["Logic", "Data"], "release": ["1.0", "1.0"]},
    "k5_russian_log.csv": {"title": ["Итог корзины неверен", "Поиск пуст"], "severity": ["Major", "Minor"]},
    "k5b_merged_module.xlsx": {
        "component": ["Basket", "Basket", "Search"],
        "found_at": ["2025-03-14 00:00", *MARCH_14_AND_17],
    },
    "k8_semicolons_in_quotes.csv": {"found_at": [f"2025-03-{day} 09:26" for day in range(11, 15)]},
    "k9_section_rows.xlsx": TWO_DATED | MODULES,
    "k9_hint_row.xlsx": TWO_DATED,
    "k9_footnote_row.csv": TWO,
    "k10_linear_dates.csv": TWO_OF_JIRAS | {"status": ["open", "closed"]},
    "k10_de_weekday.csv": {"found_at": ["2025-03-04 10:47", "2025-03-13 13:52"]},
    "k11_jira_html.xls": TWO_OF_JIRAS,
    "k11_jira_rss.xml": TWO_OF_JIRAS,
    "k11_jira_rss_comment.xml": TWO_OF_JIRAS,
    "k12_sheet_per_module.xlsx": TWO_DATED,
    "k12_cover_sheet.xlsx": TWO_DATED,
    "k12_one_form_per_sheet.xlsx": TWO_DATED,
}


@pytest.mark.parametrize("name", RIGHT)
def test_each_file_is_read_as_a_person_would_read_it(reference_data, name):
    reading = read((reference_data / "misread" / name).read_bytes())
    assert reading.faults == []
    for field, right in RIGHT[name].items():
        values = [getattr(report, field) for report in reading.reports]
        assert [f"{value:%Y-%m-%d %H:%M}" if field == "found_at" else value for value in values] == right
