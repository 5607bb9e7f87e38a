"""The shapes of the answers that are computed, and never written."""

from typing import Any

from rest_framework import serializers as s

from apps.assessments.checks import Problem
from apps.assessments.frameworks.structure import Scale
from apps.assessments.models import RATING_LABELS, Finding, Role
from apps.assessments.rules import ClauseState
from apps.assessments.verdict import Status

RATINGS = list(RATING_LABELS)
COVERAGES = ["full", "partial", "spread", "none"]


def _texts(**options: Any) -> s.ListField:
    return s.ListField(child=s.CharField(), **options)


class FrameworkLevel(s.Serializer[Any]):
    number = s.IntegerField()
    name = s.CharField()
    summary = s.CharField()


class FrameworkFeature(s.Serializer[Any]):
    code = s.CharField()
    name = s.CharField()
    summary = s.CharField()


class FrameworkGoal(s.Serializer[Any]):
    code = s.CharField()
    text = s.CharField()


class FrameworkQuestion(FrameworkGoal):
    goal = s.CharField(allow_null=True, help_text="Null for a question about the area as a whole.")
    feature = s.CharField(allow_null=True)


class AreaHeading(s.Serializer[Any]):
    code = s.CharField()
    name = s.CharField()
    level = s.IntegerField(allow_null=True)


class FrameworkArea(AreaHeading):
    purpose = s.CharField()
    goals = FrameworkGoal(many=True)
    questions = FrameworkQuestion(many=True)
    cmm_areas = _texts(help_text="The SW-CMM areas that deal with the same matter.")
    cmm_features = _texts()
    cmm_coverage = s.ChoiceField(COVERAGES, allow_null=True, help_text="How well SW-CMM covers a clause.")
    cmm_note = s.CharField()
    excludable_goals = _texts(help_text="The goals that may be rated not-applicable.")
    evidence = _texts(help_text="Sources of evidence from the work, besides those of `cmm_areas`.")


class FrameworkHeading(s.Serializer[Any]):
    slug = s.CharField()
    name = s.CharField()
    edition = s.CharField()
    description = s.CharField()


class FrameworkText(FrameworkHeading):
    area_noun = s.CharField(help_text="What the framework calls an area.")
    scale = s.ChoiceField([scale.value for scale in Scale], help_text="`achieved` has four grades.")
    guidance = s.CharField()
    levels = FrameworkLevel(many=True)
    features = FrameworkFeature(many=True)
    areas = FrameworkArea(many=True)


class RespondentProgress(s.Serializer[Any]):
    user = s.CharField(source="user.username")
    role = s.ChoiceField(Role.choices)
    answered = s.IntegerField()
    questions = s.IntegerField()
    finished = s.BooleanField()


class AnswerCounts(s.Serializer[Any]):
    yes = s.IntegerField()
    no = s.IntegerField()
    does_not_apply = s.IntegerField()
    dont_know = s.IntegerField()
    yes_share = s.FloatField(allow_null=True, help_text="Among yes and no; null where there is neither.")


class QuestionSpread(AnswerCounts):
    area = s.CharField()
    question = s.CharField()
    disagreement = s.BooleanField()


class HeatMapCell(AnswerCounts):
    feature = s.CharField(allow_null=True, help_text="Null for all the area's questions together.")
    questions = s.IntegerField()


class HeatMapRow(s.Serializer[Any]):
    area = s.CharField()
    cells = HeatMapCell(many=True)


class RatedGoal(FrameworkGoal):
    rating = s.ChoiceField(RATINGS)
    reason = s.CharField()


class StatedFinding(s.Serializer[Any]):
    goal = s.CharField(help_text="Empty for the area as a whole.")
    kind = s.ChoiceField(Finding.Kind.values)
    text = s.CharField()


class Exclusion(s.Serializer[Any]):
    area = s.CharField()
    name = s.CharField()
    whole_area = s.BooleanField()
    goals = _texts()
    reasons = _texts()
    allowed = s.BooleanField(help_text="Whether the framework lets these goals be ruled out.")


class RatingCheck(s.Serializer[Any]):
    area = s.CharField()
    goal = s.CharField()
    rating = s.ChoiceField(RATINGS)
    problem = s.ChoiceField([problem.value for problem in Problem])
    text = s.CharField()


class RatedArea(AreaHeading):
    rating = s.ChoiceField(RATINGS)
    goals = RatedGoal(many=True)
    strengths = _texts()
    weaknesses = _texts()
    findings = StatedFinding(many=True)


class MappedArea(s.Serializer[Any]):
    code = s.CharField()
    rating = s.ChoiceField(RATINGS)


class DerivedClause(s.Serializer[Any]):
    code = s.CharField()
    name = s.CharField()
    coverage = s.ChoiceField(COVERAGES)
    state = s.ChoiceField([state.value for state in ClauseState])
    areas = MappedArea(many=True)
    features = _texts()
    answers = AnswerCounts(allow_null=True, help_text="For a clause that is spread over all areas.")
    note = s.CharField()


class AreaChange(s.Serializer[Any]):
    code = s.CharField()
    rating = s.ChoiceField(RATINGS, allow_null=True, help_text="Then; null if it was out of scope.")
    change = s.ChoiceField(["improved", "declined", "unchanged"], allow_null=True)


class EarlierAssessment(s.Serializer[Any]):
    id = s.IntegerField()
    name = s.CharField()
    finalised_at = s.DateTimeField()
    summary = s.CharField()
    level = s.IntegerField(allow_null=True)
    exclusions = Exclusion(many=True)
    caveat = s.CharField()
    areas = AreaChange(many=True)


class AssessmentResult(s.Serializer[Any]):
    format = s.IntegerField()
    final = s.BooleanField()
    notice = s.CharField()
    summary = s.CharField()
    headline = s.CharField()
    next_step = s.CharField()
    level = s.IntegerField(allow_null=True, help_text="Null without levels, and unless it is determined.")
    status = s.ChoiceField([status.value for status in Status])
    level_at_least = s.IntegerField(allow_null=True, help_text="The highest level that is fully met.")
    exclusions = Exclusion(many=True)
    caveat = s.CharField(help_text="Set where today's rules would not give this finalised result.")
    rating_checks: Any = s.ListField(child=RatingCheck(), allow_null=True, help_text="For the lead and team.")
    contradicted_ratings = s.IntegerField(allow_null=True, help_text="Null for a respondent.")
    ratings_without_finding = s.IntegerField(allow_null=True)
    target_level = s.IntegerField(allow_null=True)
    target_met = s.BooleanField(allow_null=True)
    next_level = s.IntegerField(allow_null=True)
    gaps = _texts(help_text="The areas that stand before the next level, or before meeting every area.")
    respondents = s.IntegerField()
    respondents_finished = s.IntegerField()
    areas = RatedArea(many=True)
    heat_map: Any = s.ListField(child=HeatMapRow(), allow_null=True, help_text="For the lead and team.")
    iso_9001: Any = s.ListField(child=DerivedClause(), allow_null=True, help_text="For SW-CMM only.")
    earlier = EarlierAssessment(many=True)


class WorkFact(s.Serializer[Any]):
    label: Any = s.CharField()
    text = s.CharField()


class ProjectSlug(s.CharField):
    def to_representation(self, project: Any) -> str:
        return str(project.slug)


class WorkEvidence(s.Serializer[Any]):
    source: Any = s.CharField()
    title = s.CharField()
    areas = _texts()
    project = s.CharField(source="project.slug", help_text="The first of `projects`.")
    projects = s.ListField(child=ProjectSlug(), help_text="Several for baselines.")
    url = s.CharField()
    facts = WorkFact(many=True, help_text="Empty where the project has logged nothing of the kind.")
