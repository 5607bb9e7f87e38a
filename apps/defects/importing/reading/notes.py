"""What the user should know about a file that can be imported."""

from collections import Counter

from apps.core.formatting import counted
from apps.defects.fields import LONGEST_TEXT, LONGEST_TITLE
from apps.defects.importing.reading.columns import Columns
from apps.defects.importing.reading.fields import FIELDS, Report
from apps.defects.importing.reading.meanings import MAX_NEW_LABELS, PEOPLE, UNTYPED, Meanings
from apps.defects.importing.reading.vocabulary import DEFECT

_ODDITIES = {
    "long title": f"The title is cut to {LONGEST_TITLE} characters in {{}}, and is whole in the description.",
    "long description": f"The description is cut to {LONGEST_TEXT:,} characters in {{}}.",
    "long comment": f"A comment is cut to {LONGEST_TEXT:,} characters in {{}}.",
    "bad link": "The link is left out of {}, since it is no http or https address.",
    "closed before found": "The date closed is left unknown in {}, since it is before the date found.",
    "no title": "The title is empty in {}, so the description's first line serves as one.",
    "keys by sheet": "The sheets use the same keys for different defects, so each key starts with its sheet's name.",
}
_IF_UNKNOWN = {
    "status": "Such a defect is open unless it has a resolution or a date closed.",
    "resolution": "Such a defect counts as fixed.",
} | dict.fromkeys(PEOPLE, "The name is kept. Only a mail address, or your mapping, ties it to a member.")
_VALUES_NAMED = 5


def notes_on(
    reports: list[Report], columns: Columns, meanings: Meanings, oddities: Counter[str], dates: list[str]
) -> list[str]:
    """`dates` are the headings of columns of dates that are not read."""
    if not reports:
        return []
    notes = _on_what_is_missing(reports, columns, dates) + _on_numbered_severities(meanings)
    untyped = meanings.seen["issue_type"].get(UNTYPED)
    if untyped and untyped.meaning == DEFECT:
        notes.append(
            f"With no type or label to say otherwise, a row is taken as a defect: {untyped.rows:,} here."
        )
    for name, values in meanings.seen.items():
        unknown = [value.text for value in values.values() if value.is_unknown]
        if unknown:
            named = ", ".join(f"“{text[:40]}”" for text in unknown[:_VALUES_NAMED])
            more = f" and {len(unknown) - _VALUES_NAMED:,} more" if len(unknown) > _VALUES_NAMED else ""
            problem = "no member of the project is known to be" if name in PEOPLE else "SRel has no match for"
            notes.append(
                f"{FIELDS[name]}: {problem} {named}{more}. {_IF_UNKNOWN.get(name, 'It is left empty.')}"
            )
    notes += [
        f"{FIELDS[name]}: the project lacks {counted(len(names), 'name')} in the file, and only a manager can add "
        "them. The field is left empty there; a manager's import of the same file fills it in."
        for name, names in meanings.withheld.items()
    ]
    if surplus := len(meanings.surplus_labels):
        notes.append(f"Labels: one import adds {MAX_NEW_LABELS:,} at most, so {surplus:,} are left out.")
    if meanings.added["severity"]:
        notes.append(
            "The project gains severities from the file. Check their levels, which release gates use."
        )
    return notes + [_ODDITIES[kind].format(counted(rows, "row")) for kind, rows in oddities.items() if rows]


def _on_numbered_severities(meanings: Meanings) -> list[str]:
    """Some teams count up to the gravest, and a number alone does not say which way."""
    numbered = [
        f"“{value.text[:40]}” as {value.meaning}"
        for value in sorted(meanings.seen["severity"].values(), key=lambda value: value.text)
        if value.chosen is None and meanings.is_ranked_by_number(value.text)
    ]
    if not numbered:
        return []
    taken = ", ".join(numbered[:_VALUES_NAMED])
    return [
        f"Severity: the lowest number is taken as the gravest, so {taken}. Map them if your scale differs."
    ]


def _on_what_is_missing(reports: list[Report], columns: Columns, dates: list[str]) -> list[str]:
    notes = []
    if dates:
        named = ", ".join(f"“{heading}”" for heading in dates[:_VALUES_NAMED])
        notes.append(
            f"There are dates under {named}, but SRel cannot tell whether they are the dates found, and leaves "
            "those unknown. If they are, choose that column for “Date found”."
        )
    elif "found_at" not in columns:
        notes.append(
            "The file does not say when the defects were opened, so their dates found are unknown. Charts over "
            "time and reliability growth need them: export again with the date of creation."
        )
    elif undated := sum(report.found_at is None for report in reports):
        notes.append(f"The date found is unknown for {counted(undated, 'defect')}.")
    if undated := sum(report.status in ("resolved", "closed") and not report.closed_at for report in reports):
        notes.append(f"The date closed is unknown for {counted(undated, 'closed defect')}.")
    if not columns.keys() & {"status", "resolution", "closed_at"}:
        notes.append("No column gives a status, so new defects are open.")
    if "title" not in columns:
        notes.append("No column gives a title, so the description's first line or the key serves as one.")
    if keyless := sum(not report.external_key and not report.number for report in reports):
        notes.append(
            f"There is no key for {counted(keyless, 'defect')}. The next import recognises such a row by its title "
            "and date found, so keep those as they are."
        )
    return notes
