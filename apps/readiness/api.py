from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import signed_in
from apps.projects.models import Release, Role
from apps.projects.scoped_api import ProjectAPIView, ScopedModelSerializer, UsernameField
from apps.readiness import choosing, signing
from apps.readiness.blockers import blockers_of
from apps.readiness.forms import LONGEST_REASON
from apps.readiness.gates import Status
from apps.readiness.known_issues import Kind
from apps.readiness.models import SignOff, Verdict
from apps.readiness.watching import awaits_outlook, is_refreshing, reads_outlook


class GateFindingSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    title = serializers.CharField()
    status = serializers.ChoiceField([status.value for status in Status])
    value = serializers.FloatField(allow_null=True)
    threshold = serializers.FloatField(allow_null=True)
    requirement = serializers.CharField(allow_blank=True)
    finding = serializers.CharField()
    url = serializers.CharField(help_text="The path of the page with the evidence.")
    doubt = serializers.CharField(allow_null=True, help_text="Why its evidence cannot pass.")
    evidence_on = serializers.DateField(allow_null=True, help_text="The day of its oldest evidence.")
    waiver = serializers.CharField(
        allow_null=True, help_text="From the latest sign-off, while it is no worse."
    )


class BlockerSerializer(serializers.Serializer[Any]):
    title = serializers.CharField()
    status = serializers.ChoiceField([status.value for status in Status])
    requirement = serializers.CharField(allow_blank=True)
    finding = serializers.CharField()
    url = serializers.CharField()
    gates = serializers.ListField(
        child=serializers.CharField(), help_text="The keys of those that it holds back."
    )
    waiver = serializers.CharField(allow_null=True)


class KnownIssueSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(help_text="The defect's.")
    number = serializers.IntegerField()
    title = serializers.CharField()
    external_key = serializers.CharField(allow_blank=True)
    severity = serializers.CharField()
    kind = serializers.ChoiceField([kind.value for kind in Kind])
    decision = serializers.CharField(help_text="In words.")
    target_release = serializers.CharField(allow_null=True, help_text="The name of a later one.")
    decided_by = serializers.CharField(allow_null=True)
    decided_at = serializers.DateTimeField(allow_null=True)
    reason = serializers.CharField(allow_null=True)
    url = serializers.CharField()


class CautionSerializer(serializers.Serializer[Any]):
    text = serializers.CharField()
    url = serializers.CharField()


class ComparedReleaseSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    day = serializers.DateField(help_text="When it shipped or, for this release, the day of the figures.")
    shipped = serializers.BooleanField()
    day_is_estimate = serializers.BooleanField()
    open_critical = serializers.IntegerField(allow_null=True, help_text="With deferred and accepted ones.")
    open_major = serializers.IntegerField(allow_null=True)
    reports = serializers.IntegerField(allow_null=True, help_text="In the four weeks before.")
    rate = serializers.CharField(allow_null=True, help_text="Of failures, in words.")


class ReadinessDatesSerializer(serializers.Serializer[Any]):
    expected_on = serializers.DateField(allow_null=True)
    earliest = serializers.DateField(allow_null=True, help_text="With `latest`, the 90 % range.")
    latest = serializers.DateField(allow_null=True)
    deadline = serializers.DateField(allow_null=True)
    probability = serializers.FloatField(allow_null=True, help_text="Of being there by the deadline.")
    reached = serializers.BooleanField()


class ReadinessOptionSerializer(ReadinessDatesSerializer):
    label = serializers.CharField()  # type: ignore[assignment]


class ReleaseDateSerializer(ReadinessDatesSerializer):
    waits_for = serializers.ListField(
        child=serializers.CharField(), help_text="`intensity`, `blockers` or both."
    )
    not_before = serializers.DateField(
        allow_null=True,
        help_text="Where there is no `expected_on`: more likely than not, it is no earlier than this.",
    )


class ReadinessSerializer(serializers.Serializer[Any]):
    verdict = serializers.ChoiceField(Verdict.choices)
    headline = serializers.CharField()
    when = serializers.ListField(child=serializers.CharField(), help_text="The forecast, in sentences.")
    gates = GateFindingSerializer(many=True)
    blockers = BlockerSerializer(many=True, help_text="What holds the gates back, each thing once.")
    rests_on = serializers.ListField(child=serializers.CharField(), help_text="The evidence and its age.")
    cautions = CautionSerializer(many=True, help_text="They block nothing.")
    known_issues = KnownIssueSerializer(
        many=True, help_text="Serious defects that ship unfixed or were argued away."
    )
    comparison = ComparedReleaseSerializer(
        many=True, help_text="This release, then earlier ones as they shipped."
    )
    forecast = ReadinessDatesSerializer(allow_null=True, help_text="For the failure intensity alone.")
    release_date = ReleaseDateSerializer(
        allow_null=True,
        help_text="The later of that and the clearing of the blockers. Null if neither holds it back.",
    )
    options = ReadinessOptionSerializer(many=True, help_text="Empty unless the release is late.")
    refreshing = serializers.BooleanField(help_text="An analysis is under way, so ask again shortly.")
    sign_off = serializers.IntegerField(allow_null=True, help_text="The latest.")
    fingerprint = serializers.CharField(help_text="Send it with a sign-off, to sign only what you have read.")
    checked_at = serializers.DateTimeField()


class GateChoiceSerializer(serializers.Serializer[Any]):
    gates = serializers.DictField(
        child=serializers.FloatField(allow_null=True),
        help_text="The threshold by each gate's key. Shares are from 0 to 1; null takes the default.",
    )
    is_default = serializers.BooleanField(read_only=True)
    offered = serializers.DictField(
        child=serializers.CharField(), read_only=True, help_text="Titles, by key."
    )


class ReadinessViewSet(ProjectAPIView[Release], viewsets.GenericViewSet[Release]):
    queryset = Release.objects.select_related("project")
    filter_backends = []
    write_role = Role.MANAGER

    @action(detail=True, serializer_class=ReadinessSerializer)
    def readiness(self, request: Request, project: str, pk: int) -> Response:
        """Can the release ship, if not when, and what blocks it."""
        release = self.get_object()
        was_refreshing, signed = is_refreshing(self.project), release.sign_offs.first()
        was_awaiting = awaits_outlook(self.project)
        report = signing.current_report(release, signed)
        was_refreshing |= reads_outlook(report) and (was_awaiting or awaits_outlook(self.project))
        state = {
            "refreshing": was_refreshing or is_refreshing(self.project),
            "sign_off": signed and signed.pk,
            "blockers": blockers_of(report["gates"]),
        }
        return Response(self.get_serializer({**report, **state}).data)

    @extend_schema(responses={200: GateChoiceSerializer})
    @action(detail=True, methods=["get", "put", "delete"], serializer_class=GateChoiceSerializer)
    def gates(self, request: Request, project: str, pk: int) -> Response:
        """The release's gates. PUT replaces them all, and DELETE brings back the defaults."""
        release = self.get_object()
        if request.method == "PUT":
            sent = self.get_serializer(data=request.data)
            sent.is_valid(raise_exception=True)
            choosing.choose_gates(release, sent.validated_data["gates"])
        elif request.method == "DELETE":
            choosing.restore_default_gates(release)
        chosen = choosing.thresholds_of(release)
        offered = {gate.key: gate.title for gate in choosing.offered_gates(release, chosen)}
        is_default = choosing.stored_thresholds(release) is None
        return Response({"gates": chosen, "is_default": is_default, "offered": offered})


class SignOffSerializer(ScopedModelSerializer[SignOff]):
    signed_by = UsernameField(read_only=True)
    waivers = serializers.DictField(
        child=serializers.CharField(max_length=LONGEST_REASON),
        default=dict,
        help_text="A reason, by the key of each gate that does not pass.",
    )
    fingerprint = serializers.CharField(write_only=True, default="")

    class Meta:
        model = SignOff
        fields = ["id", "release", "statement", "waivers", "fingerprint"]
        read_only_fields = ["signed_by", "signer_name", "signed_at", "verdict", "evidence"]
        fields += read_only_fields

    def create(self, validated_data: dict[str, Any]) -> SignOff:
        validated_data.setdefault("statement", "")
        return signing.sign_off(user=signed_in(self.context["request"]), **validated_data)


class SignOffViewSet(
    ProjectAPIView[SignOff], mixins.CreateModelMixin, viewsets.ReadOnlyModelViewSet[SignOff]
):
    """Decisions to release, each with its own copy of the evidence. None can be changed or removed."""

    queryset = SignOff.objects.select_related("signed_by")
    serializer_class = SignOffSerializer
    filterset_fields = ["release"]
    write_role = Role.MANAGER
