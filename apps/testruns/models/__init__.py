from apps.testruns.models.cases import Case, CaseResult, CaseState
from apps.testruns.models.runs import MAX_COUNT, Failure, Report, Tallies, TestRun

__all__ = ["MAX_COUNT", "Case", "CaseResult", "CaseState", "Failure", "Report", "Tallies", "TestRun"]
