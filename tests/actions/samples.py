from apps.actions.models import Action
from apps.actions.services import save_action
from tests.projects.samples import PRIVATE_TEXT


def make_action(project, **fields):
    return save_action(Action(project=project, **{"title": "Review the checklist"} | fields))


def populate(cast):
    text = dict.fromkeys(("title", "description", "origin_label"), PRIVATE_TEXT)
    make_action(cast.project, owner=cast.manager, origin_url="/", **text)
    make_action(None, owner=cast.manager, **text)
