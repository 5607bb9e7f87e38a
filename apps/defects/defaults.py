"""What a new project starts with."""

from apps.defects.models import Cause, DefectType, NumberCounter, Severity
from apps.projects.models import Project

SEVERITIES = [
    ("Critical", Severity.Level.CRITICAL, 10, "A key operation is lost, or data or safety is at risk."),
    ("Major", Severity.Level.MAJOR, 5, "An operation gives a wrong result, or needs a hard workaround."),
    ("Minor", Severity.Level.MINOR, 2, "An operation is impaired, but has an easy workaround."),
    ("Trivial", Severity.Level.TRIVIAL, 1, "A blemish that hinders nobody."),
]
TYPES = {
    "Build and configuration": "Packaging, settings, versions or deployment.",
    "Checking": "Input or an error is not checked, or is handled wrongly.",
    "Data": "A wrong value, structure, conversion or initialisation.",
    "Documentation": "Manuals, messages or comments mislead.",
    "Function": "A capability is missing or is not the one needed.",
    "Interface": "Two components, or the product and another system, disagree.",
    "Logic": "A wrong condition, algorithm or calculation.",
    "Performance": "Too slow, or uses too much of a resource.",
    "Timing": "A race, a deadlock or a wrong order of events.",
    "User interface": "Layout, wording or navigation.",
}
CAUSES = {
    "Changed requirement": "A change did not reach everything that it touched.",
    "Communication": "Someone knew, but it was not passed on or was misunderstood.",
    "Knowledge": "The domain, the code or the technology was not known well enough.",
    "Oversight": "A case was not thought of.",
    "Process": "A step was missing, or was skipped.",
    "Slip": "The right thing was meant, and something else was written.",
    "Tools and environment": "A tool, a library or a platform was at fault.",
    "Unclear requirement": "The requirement was missing, or could be read in two ways.",
}


def add_defaults(project: Project) -> None:
    NumberCounter.objects.create(project=project)
    Severity.objects.bulk_create(
        Severity(project=project, name=name, level=level, weight=weight, description=description)
        for name, level, weight, description in SEVERITIES
    )
    DefectType.objects.bulk_create(
        DefectType(project=project, name=name, description=text) for name, text in TYPES.items()
    )
    Cause.objects.bulk_create(
        Cause(project=project, name=name, description=text) for name, text in CAUSES.items()
    )
