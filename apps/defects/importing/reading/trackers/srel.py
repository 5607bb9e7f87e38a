from apps.defects.fields import DEFECT_FIELDS
from apps.defects.importing.reading.tracker import Tracker

TRACKER = Tracker(
    slug="srel",
    name="SRel",
    how_to_export="In the list of defects, choose Download, then CSV or xlsx.",
    signs=("Number, Title, External key",),
    columns={"number": "Number", "updated_at": "Last changed", "comments": "Comments"}
    | {field.name: field.heading for field in DEFECT_FIELDS.values()},
    guards_formulas=True,
    labels_decide=False,
    free_form=True,
)
