"""The rows inside an assessment: answers, files, ratings, findings and actions."""

from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse, Http404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, parsers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import signed_in
from apps.actions.models import Action
from apps.assessments import access
from apps.assessments.api import serializers
from apps.assessments.models import Answer, EvidenceFile, Finding, GoalRating, Participant, Role
from apps.assessments.services import answering, assigning, improving, rating
from apps.core.downloads import uploaded_file
from apps.projects.access import READING_METHODS


class PartViewSet(viewsets.GenericViewSet[Any]):
    """Opens the assessment for a participant who has the role, or refuses."""

    read_role = write_role = Role.TEAM
    lookup_value_converter = "int"

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self.user = signed_in(request)
        role = self.read_role if request.method in READING_METHODS else self.write_role
        self.assessment = access.open_assessment(self.user, kwargs["assessment"], role)

    def rows(self) -> QuerySet[Any]:
        raise NotImplementedError

    def get_queryset(self) -> QuerySet[Any]:
        # There is no assessment while the schema is being drawn up.
        return self.rows() if hasattr(self, "assessment") else super().get_queryset()

    def get_serializer_context(self) -> dict[str, Any]:
        return {**super().get_serializer_context(), "assessment": getattr(self, "assessment", None)}

    def validated(self, serializer_class: Any) -> dict[str, Any]:
        serializer = serializer_class(data=self.request.data)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)


class AnswerViewSet(mixins.ListModelMixin, PartViewSet):
    """The lead and team list everyone's answers, and a respondent their own."""

    queryset = Answer.objects.none()
    serializer_class = serializers.AnswerSerializer
    read_role = write_role = Role.RESPONDENT
    lookup_field, lookup_value_converter = "question", "str"

    def rows(self) -> QuerySet[Answer]:
        return access.readable_answers(self.assessment, self.user)

    def update(self, request: Request, assessment: int, question: str) -> Response:
        """Give or change your own answer. Fields that you leave out stay as they are."""
        if question not in self.assessment.scope.questions:
            raise Http404
        answer = answering.save_answer(
            self.assessment, self.user, question, self.validated(self.serializer_class)
        )
        return Response(self.get_serializer(answer).data)


class AssignmentViewSet(mixins.ListModelMixin, PartViewSet):
    """The areas that each respondent is asked about. The lead sets them; a respondent lists their own."""

    queryset = Participant.objects.none()
    serializer_class = serializers.AssignmentSerializer
    read_role, write_role = Role.RESPONDENT, Role.LEAD
    lookup_field, lookup_value_converter = "respondent", "str"

    def rows(self) -> QuerySet[Participant]:
        people = self.assessment.participants.filter(role=Role.RESPONDENT).select_related("user")
        return people if self.assessment.on_team else people.filter(user=self.user)

    @extend_schema(parameters=[OpenApiParameter("respondent", str, OpenApiParameter.PATH)])
    def update(self, request: Request, assessment: int, respondent: str) -> Response:
        person = access.open_respondent(self.assessment, respondent)
        assigning.assign(self.assessment, person.user, self.validated(self.serializer_class)["areas"])
        person.refresh_from_db(fields=["areas"])
        return Response(self.get_serializer(person).data)


class EvidenceFileViewSet(PartViewSet):
    """Files attached to answers. They are for their owner, the lead and the team."""

    queryset = EvidenceFile.objects.none()
    serializer_class = serializers.EvidenceFileSerializer
    parser_classes = [parsers.MultiPartParser]
    read_role = write_role = Role.RESPONDENT
    lookup_url_kwarg = "evidence_file"

    @extend_schema(request=serializers.EvidenceUploadSerializer, responses={201: serializer_class})
    def create(self, request: Request, assessment: int) -> Response:
        sent = self.validated(serializers.EvidenceUploadSerializer)
        evidence = answering.attach(self.assessment, self.user, sent["question"], sent["file"])
        return Response(self.get_serializer(evidence).data, status=201)

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    def retrieve(self, request: Request, assessment: int, evidence_file: int) -> FileResponse:
        evidence = access.open_file(self.assessment, self.user, evidence_file)
        return uploaded_file(evidence.file, evidence.name)

    def destroy(self, request: Request, assessment: int, evidence_file: int) -> Response:
        evidence = access.open_file(self.assessment, self.user, evidence_file, to_remove=True)
        answering.detach(self.assessment, evidence)
        return Response(status=204)


class RatingViewSet(mixins.ListModelMixin, PartViewSet):
    """The team's rating of each goal. For the lead and team."""

    queryset = GoalRating.objects.none()
    serializer_class = serializers.GoalRatingSerializer
    lookup_field, lookup_value_converter = "goal", "str"

    def rows(self) -> QuerySet[GoalRating]:
        return self.assessment.ratings.filter(goal__in=list(self.assessment.scope.goals)).select_related(
            "rated_by"
        )

    def update(self, request: Request, assessment: int, goal: str) -> Response:
        if goal not in self.assessment.scope.goals:
            raise Http404
        rated = rating.rate_goal(self.assessment, goal, by=self.user, **self.validated(self.serializer_class))
        return Response(self.get_serializer(rated).data)


class FindingViewSet(PartViewSet, viewsets.ModelViewSet[Any]):
    """Strengths and weaknesses. For the lead and team."""

    queryset = Finding.objects.none()
    serializer_class = serializers.FindingSerializer
    lookup_url_kwarg = "finding"

    def rows(self) -> QuerySet[Finding]:
        return self.assessment.findings.filter(area__in=[area.code for area in self.assessment.scope.areas])

    def perform_destroy(self, instance: Finding) -> None:
        rating.delete_finding(self.assessment, instance)


class ImprovementViewSet(mixins.ListModelMixin, mixins.CreateModelMixin, PartViewSet):
    """Improvement actions, which the lead and team add. Change one at /actions/ID/."""

    queryset = Action.objects.none()
    serializer_class = serializers.ImprovementSerializer
    read_role = Role.SPONSOR

    def rows(self) -> QuerySet[Action]:
        return improving.actions_of(self.assessment, self.user)
