"""The defects module of ALM, once Quality Center. Its scales run upward, from 1-Low to 5-Urgent."""

from apps.core.tables.markup import html_text
from apps.defects.importing.reading.tracker import Tracker
from apps.defects.importing.reading.vocabulary import meanings


def _without_markup(text: str) -> str:
    return html_text(text) if text[:6].lower() == "<html>" else text


TRACKER = Tracker(
    slug="alm",
    name="ALM / Quality Center",
    how_to_export="In Defects, choose Export, then All, and save as an Excel sheet or a text file.",
    signs=("Defect ID, Summary, Detected on Date", "BG_BUG_ID"),
    columns={
        "external_key": "Defect ID, BG_BUG_ID",
        "title": "Summary, BG_SUMMARY",
        "description": "Description, BG_DESCRIPTION",
        "comments": "Comments, R&D Comments, BG_DEV_COMMENTS",
        "status": "Status, BG_STATUS",
        "severity": "Severity, BG_SEVERITY, Priority, BG_PRIORITY",
        "found_at": "Detected on Date, BG_DETECTION_DATE",
        "closed_at": "Closing Date, BG_CLOSING_DATE",
        "updated_at": "Modified, BG_VTS",
        "component": "Component, Module, Subject, BG_SUBJECT",
        "release": "Detected in Release, Detected in Version, BG_DETECTION_VERSION",
        "target_release": "Target Release, Planned Closing Version, Closed in Version",
        "type": "Defect Type",
        "cause": "Root Cause, Cause",
        "assignee": "Assigned To, BG_RESPONSIBLE",
        "reporter": "Detected By, BG_DETECTED_BY",
    },
    words={"severity": meanings({"minor": "1, 2", "major": "3", "critical": "4, 5"})},
    tidy={"description": _without_markup},
    free_form=True,
)
