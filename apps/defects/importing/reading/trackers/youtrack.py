"""YouTrack writes a phrase, such as "No Subsystem", where a field is empty."""

import re

from apps.defects.importing.reading.tracker import Tracker
from apps.defects.importing.reading.vocabulary import DEFECT, meanings

_EMPTY = re.compile(r"(no|нет|без) .*|unscheduled|unknown|не назначен.*|неизвестн.*", re.IGNORECASE)


def _unless_empty(text: str) -> str:
    return "" if _EMPTY.fullmatch(text) else text


TRACKER = Tracker(
    slug="youtrack",
    name="YouTrack",
    how_to_export="In the list of issues, choose Export, then CSV or Excel.",
    signs=(
        "Issue Id|ID задачи, Summary|Заголовок, Project|Проект, "
        "State|Состояние|Stage|Tags|Теги, Votes|Голоса|Updated|Обновлена",
    ),
    columns={
        "external_key": "Issue Id, ID задачи",
        "title": "Summary, Заголовок",
        "issue_type": "Type, Тип",
        "description": "Description, Описание",
        "labels": "Tags, Теги",
        "status": "State, Состояние, Stage, Этап",
        "severity": "Severity, Серьезность, Priority, Приоритет",
        "found_at": "Created, Создана",
        "closed_at": "Resolved, Завершена",
        "updated_at": "Updated, Обновлена",
        "component": "Subsystem, Подсистема",
        "release": "Affected versions, Затронутые версии",
        "target_release": "Fix versions, Версии исправления",
        "assignee": "Assignee, Исполнитель",
        "reporter": "Reporter, Автор",
    },
    key_shapes={"issueid": re.compile(r"\w+-\d+")},
    words={
        "issue_type": meanings(
            {DEFECT: "Cosmetics, Exception, Usability Problem, Performance Problem, Исключение"}
        ),
        "status": meanings({"open": "To be discussed", "in-progress": "Develop, Review, Test, Staging"}),
    },
    tidy=dict.fromkeys(
        ("issue_type", "severity", "component", "release", "target_release", "assignee"), _unless_empty
    ),
    labels_decide=False,
)
