from django.utils import timezone

from apps.measures.models import SourceScan
from apps.measures.services import record
from apps.measures.source.scanning import scan
from tests.measures.factories import track, zipped
from tests.projects.samples import PRIVATE_TEXT

URL_VALUES = {"measure": "ieee-13"}


def populate(cast):
    release = cast.project.releases.order_by("pk").first()
    track(cast.project, 13, at_most=2, purpose=PRIVATE_TEXT)
    modules = [{"name": PRIVATE_TEXT, "entries": 1, "exits": 2}]
    record(release, "ieee-13", {"modules": modules}, cast.manager, note=PRIVATE_TEXT)
    counted = scan(zipped({f"{PRIVATE_TEXT}.py": "def f():\n    return 1\n"}))
    SourceScan.objects.create(release=release, name=PRIVATE_TEXT, uploaded_at=timezone.now(), **vars(counted))
