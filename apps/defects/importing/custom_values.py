"""Stores what a file says in custom fields."""

from apps.defects.custom.services import admit_values
from apps.defects.importing.staged_plan import StagedPlan
from apps.defects.importing.staging import execute, table_of
from apps.defects.models import CustomField, CustomValue, Defect
from apps.projects.models import Project


def write_custom_values(staged: StagedPlan, project: Project) -> None:
    """Call once the defects are stored. The project gains the fields and choices that it lacks."""
    if not staged.custom_tokens:
        return
    values, (text,) = table_of(CustomValue), staged.custom.columns
    source = (
        f"{staged.custom.name} staged JOIN {table_of(Defect)} defect "
        "ON defect.project_id = %s AND defect.number = staged.number WHERE staged.token = %s"
    )
    for definition, token in staged.custom_tokens.items():
        field, _ = CustomField.objects.get_or_create(
            project=project,
            key=definition.key,
            defaults={"name": definition.name, "kind": definition.kind.value},
        )
        given = (field.pk, project.pk, token)
        execute(
            f"DELETE FROM {values} WHERE field_id = %s AND defect_id IN (SELECT defect.id FROM {source})",
            *given,
        )
        execute(
            f"INSERT INTO {values} (field_id, defect_id, {text}) "
            f"SELECT %s, defect.id, staged.{text} FROM {source} AND staged.{text} <> ''",
            *given,
        )
    admit_values(project.pk)
