from apps.inbox.models import Kind
from apps.inbox.services import notify
from tests.projects.samples import PRIVATE_TEXT

OPEN_TO_EVERYONE = ["inbox:inbox", "inbox:mail", "api:notice-read-all", "api:mail-preferences"]


def populate(cast):
    link = cast.project.get_absolute_url()
    notify(
        [cast.manager, cast.outsider], cast.project, Kind.VERDICT, PRIVATE_TEXT, link, excerpt=PRIVATE_TEXT
    )
