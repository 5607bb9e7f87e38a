from apps.defects.models import Defect
from apps.defects.services import create_defect
from apps.projects.models import Component, Release


def make_defect(project, title="The total is wrong", user=None, **fields):
    """Logs a defect through the service. A severity, type, cause or phase may be given by name, and so may a
    component or release, which is then made if need be. `found_at=None` leaves the date unknown."""
    for name, value in fields.items():
        model = Defect._meta.get_field(name).related_model
        if model and isinstance(value, str):
            if model in (Component, Release):
                model.objects.get_or_create(project=project, name=value)
            fields[name] = model.objects.get(project=project, name=value)
    unknown = any(fields.get(name, "absent") is None for name in ("found_at", "closed_at"))
    return create_defect(Defect(project=project, title=title, **fields), user, keep_unknown_dates=unknown)
