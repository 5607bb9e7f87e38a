"""A project's components, releases, categories and people, which a file gives by name."""

from collections import defaultdict
from typing import Any

from apps.accounts.models import User
from apps.defects import defaults, history
from apps.defects.fields import Kind, of_kind
from apps.defects.importing.reading import vocabulary
from apps.defects.importing.reading.fields import name_key
from apps.defects.importing.reading.meanings import PEOPLE, Catalogue
from apps.defects.models import CustomField, Severity
from apps.projects.models import Phase, Project, Release
from apps.projects.services import DEFAULT_PHASES, add_releases

MODELS: dict[str, Any] = {name: history.FIELDS[name].related_model for name in of_kind(Kind.ROW, Kind.ROWS)}
RELATIONS = (*MODELS, *PEOPLE)


class Lists:
    """The rows as they stand now."""

    def __init__(self, project: Project) -> None:
        self.project = project
        rows = {
            model: {row.pk: row for row in model.objects.in_project(project)}
            for model in set(MODELS.values())
        }
        self.rows: dict[str, dict[int, Any]] = {name: rows[model] for name, model in MODELS.items()}
        self.rows |= dict.fromkeys(PEOPLE, User.objects.in_bulk())  # those who have left still hold defects
        self._by_name = {
            name: {name_key(row.username if name in PEOPLE else row.name): row for row in rows.values()}
            for name, rows in self.rows.items()
        }

    def named(self, field: str, name: str) -> Any:
        return self._by_name[field].get(name_key(name))

    def catalogue(self, may_grow: bool) -> Catalogue:
        members = list(self.project.people())
        names = {field: [row.name for row in self.rows[field].values()] for field in MODELS}
        names |= {field: [member.username for member in members] for field in PEOPLE}
        severities = [(row.name, row.level) for row in self.rows["severity"].values()]
        custom = tuple(field.definition for field in CustomField.objects.in_project(self.project))
        return Catalogue(names, _levels(severities), _addresses(members), may_grow, custom)

    def ids(self, field: str, names: set[str]) -> dict[str, int | None]:
        """Adds the names that the list lacks. A phase or a person that has gone meanwhile gives None."""
        missing = sorted(name for name in names if self.named(field, name) is None)
        if missing and field in MODELS and MODELS[field] is not Phase:
            model = MODELS[field]
            for row in self._add(model, missing):
                for sharing in (name for name in MODELS if MODELS[name] is model):
                    self._by_name[sharing][name_key(row.name)] = row
        return {name: getattr(self.named(field, name), "pk", None) for name in names}

    def _add(self, model: Any, names: list[str]) -> list[Any]:
        if model is Release:
            return add_releases(self.project, names)
        extras = _severity_scale if model is Severity else lambda name: {}
        return list(
            model.objects.bulk_create(
                model(project=self.project, name=name, **extras(name)) for name in names
            )
        )


def catalogue_of_a_new_project() -> Catalogue:
    phases = [name for name, _ in DEFAULT_PHASES]
    severities = [(name, int(level)) for name, level, *_ in defaults.SEVERITIES]
    names: dict[str, list[str]] = {field: [] for field in RELATIONS}
    names |= {"phase_injected": phases, "phase_found": phases, "severity": [name for name, _ in severities]}
    names |= {"type": list(defaults.TYPES), "cause": list(defaults.CAUSES)}
    return Catalogue(names, _levels(severities))


def _levels(severities: list[tuple[str, int]]) -> dict[str, str]:
    """For each level, the severity nearest to it; of two as near, the graver."""
    return {
        word: min(severities, key=lambda severity: (abs(severity[1] - level), severity[1]))[0]
        for level, word in enumerate(vocabulary.LEVELS, 1)
        if severities
    }


def _addresses(members: list[User]) -> dict[str, str]:
    """Usernames by mail address. One that two members share identifies neither."""
    owners = defaultdict(set)
    for member in members:
        if member.email:
            owners[name_key(member.email)].add(member.username)
    return {address: usernames.pop() for address, usernames in owners.items() if len(usernames) == 1}


def _severity_scale(name: str) -> dict[str, Any]:
    scales = zip(vocabulary.LEVELS, defaults.SEVERITIES, strict=True)
    level = vocabulary.severity(name)
    return next(({"level": scale[1], "weight": scale[2]} for word, scale in scales if word == level), {})
