from apps.planning.certification import judge_or_refuse
from apps.planning.models import Demonstration
from apps.projects.services import save_row


def save_demonstration(test: Demonstration) -> None:
    """Refuses a test that cannot be judged."""
    judge_or_refuse(test)
    save_row(test)
