"""Which changes below reach the live data sets."""

from typing import Any

from django.db.models import Model
from django.dispatch import receiver

from apps.defects.models import Defect, Occurrence, Severity
from apps.projects.models import Component, Phase, Project, Release, ReleasePhase
from apps.projects.signals import project_changed
from apps.reliability.live.refreshes import request_refresh
from apps.reliability.live.services import add_default_datasets
from apps.reliability.live.working_days import CALENDAR_MODELS
from apps.testruns.models import Failure, TestRun

_LOGS = {Defect, Occurrence, Severity, TestRun, Failure, Project, Release, ReleasePhase, Phase, Component}


@receiver(project_changed)
def follow_the_logs(sender: type[Model], project_id: int, **kwargs: Any) -> None:
    if sender in _LOGS or sender in CALENDAR_MODELS:
        request_refresh(project_id)
    if sender is Release:
        add_default_datasets(project_id)
