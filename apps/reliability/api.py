from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.fields import empty
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import signed_in
from apps.core.tables.delimited import DELIMITERS
from apps.core.units import SECONDS_IN
from apps.jobs.models import Job
from apps.projects.access import require
from apps.projects.models import Role
from apps.projects.scoped_api import ProjectViewSet, ScopedModelSerializer
from apps.reliability import services
from apps.reliability.analysis_forms import check_options
from apps.reliability.doubts import doubt_about
from apps.reliability.effort.api import EffortActions, EffortClockSerializer
from apps.reliability.engine.transforms import View
from apps.reliability.exports import FORMATS, results_download
from apps.reliability.models import Dataset
from apps.reliability.reading import FORMS, ReadOptions, open_table, read_failures
from apps.reliability.reading.options import EFFORT_FORMS
from apps.reliability.reading.reader import LIMITS
from apps.reliability.viewing import Viewed

_ENGINE_OPTIONS = (
    *("models", "horizon", "draws", "seed", "range_start", "range_end", "severities"),
    *("mission", "fault_reduction", "next_failures", "group_size", "weights"),
)


def _reading_option(help_text: str) -> serializers.CharField:
    return serializers.CharField(
        write_only=True, required=False, allow_blank=True, max_length=200, help_text=help_text
    )


class WeightsField(serializers.DictField):
    def get_value(self, dictionary: Any) -> Any:
        """A form that names no weight leaves the stored ones alone."""
        value = super().get_value(dictionary)
        return value if value or self.field_name in dictionary else empty


class DatasetSerializer(ScopedModelSerializer[Dataset]):
    """Send the data as `file` or as `text`. Sending either again replaces the rows."""

    kind = serializers.CharField(source="data.kind", read_only=True)
    failures = serializers.IntegerField(source="data.failures", read_only=True)
    observed_until = serializers.FloatField(source="data.end", read_only=True)
    efforts = serializers.ListField(child=serializers.CharField(), read_only=True, help_text="Their names.")
    reading_notes = serializers.ListField(
        child=serializers.CharField(),
        read_only=True,
        help_text="What was guessed or left unread in the file.",
    )
    file = serializers.FileField(write_only=True, required=False)
    text = serializers.CharField(write_only=True, required=False, trim_whitespace=False)

    sheet = _reading_option("The workbook's sheet.")
    table = _reading_option("The table's number, where several stand one below another.")
    form = serializers.ChoiceField(list(FORMS), write_only=True, required=False)
    column = _reading_option("Heading or number of the column of failures.")
    time_column = _reading_option("The column of intervals' ends, or `none`.")
    length_column = _reading_option("The column of intervals' lengths, or `none`.")
    severity_column = _reading_option("The column of severities, or `none`.")
    effort_columns = _reading_option("The columns of effort, split by commas, or `none`.")
    effort_form = serializers.ChoiceField(list(EFFORT_FORMS), write_only=True, required=False)
    clock = _reading_option("The column of effort that is to be the time.")
    start = _reading_option("When testing began, for dated failures.")
    end = _reading_option("When observation ended, if after the last row.")
    date_order = serializers.ChoiceField(["dmy", "mdy"], write_only=True, required=False)
    decimal = serializers.ChoiceField(["point", "comma"], write_only=True, required=False)
    delimiter = serializers.ChoiceField(list(DELIMITERS), write_only=True, required=False)
    encoding = _reading_option("Such as `cp1251`.")

    models = serializers.ListField(child=serializers.CharField(), source="options.models", required=False)
    horizon = serializers.FloatField(source="options.horizon", required=False, allow_null=True)
    draws = serializers.IntegerField(source="options.draws", required=False)
    seed = serializers.IntegerField(source="options.seed", required=False)
    range_start = serializers.FloatField(source="options.range_start", required=False, allow_null=True)
    range_end = serializers.FloatField(source="options.range_end", required=False, allow_null=True)
    severities = serializers.ListField(
        child=serializers.CharField(),
        source="options.severities",
        required=False,
        help_text="The severities to analyse; none means all.",
    )
    mission = serializers.FloatField(source="options.mission", required=False, allow_null=True)
    fault_reduction = serializers.FloatField(source="options.fault_reduction", required=False)
    next_failures = serializers.IntegerField(source="options.next_failures", required=False)
    group_size = serializers.IntegerField(source="options.group_size", required=False)
    weights = WeightsField(
        child=serializers.FloatField(),
        source="options.weights",
        required=False,
        help_text="Each model's weight in a combination. In a form, send `weights.MODEL`.",
    )

    class Meta:
        model = Dataset
        fields = [
            *(
                "id",
                "name",
                "description",
                "release",
                "unit",
                "objective",
                "kind",
                "failures",
                "observed_until",
            ),
            *(
                "revision",
                "created_at",
                "file",
                "text",
                "sheet",
                "form",
                "column",
                "time_column",
                "length_column",
            ),
            *(
                "severity_column",
                "start",
                "end",
                "date_order",
                "decimal",
                "delimiter",
                "encoding",
                *_ENGINE_OPTIONS,
            ),
            *("table", "effort_columns", "effort_form", "clock", "efforts", "reading_notes"),
        ]
        read_only_fields = ["revision"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        project, stored = self.context["project"], self.instance or Dataset()
        if attrs.get("objective", stored.objective) != stored.objective:
            require(project, Role.MANAGER)
        values: dict[str, Any] = {
            name: attrs[name]
            for name in ("name", "description", "release", "unit", "objective")
            if name in attrs
        }
        values["options"] = stored.options | attrs.get("options", {})
        if "file" in attrs or "text" in attrs:
            LIMITS.check_file(attrs["file"].size if "file" in attrs else 0)
            content = attrs["file"].read() if "file" in attrs else attrs["text"].encode()
            options = ReadOptions.from_mapping(attrs)
            reading = read_failures(open_table(content, options), options, project.zone)
            values |= services.fields_from(reading) | {"unit": reading.unit or stored.unit}
        elif self.instance is None or "end" in attrs or attrs.get("clock"):
            raise serializers.ValidationError({"file": "Send the failure data as `file` or `text`."})
        rows = {name: values.get(name, getattr(stored, name)) for name in ("stored_data", "severities")}
        check_options(Dataset(options=stored.options, **rows), values["options"])
        return values

    def create(self, validated_data: dict[str, Any]) -> Dataset:
        dataset = Dataset(project=self.context["project"], **validated_data)
        return services.create_dataset(dataset, signed_in(self.context["request"]))

    def update(self, instance: Dataset, validated_data: dict[str, Any]) -> Dataset:
        return services.change_dataset(instance, signed_in(self.context["request"]), validated_data)


class AnalysisStateSerializer(serializers.Serializer[Any]):
    status = serializers.ChoiceField(["queued", "running", "done", "failed"])
    progress = serializers.FloatField(help_text="From 0 to 1.")
    error = serializers.CharField(allow_null=True)
    job = serializers.IntegerField(allow_null=True, help_text="To cancel or retry.")
    doubt = serializers.CharField(allow_null=True, help_text="Why the result cannot pass a release gate.")
    stale = serializers.BooleanField(help_text="The result is from before the latest change.")
    result = serializers.JSONField(allow_null=True, help_text="The latest finished analysis.")


class EffortRowsSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    amounts = serializers.ListField(child=serializers.FloatField(), help_text="In each interval.")


class RowsSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(["times", "counts"])
    end = serializers.FloatField()
    times = serializers.ListField(child=serializers.FloatField(), required=False)
    ends = serializers.ListField(child=serializers.FloatField(), required=False)
    counts = serializers.ListField(child=serializers.IntegerField(), required=False)
    severities = serializers.ListField(child=serializers.DictField(child=serializers.IntegerField()))
    efforts = EffortRowsSerializer(many=True, required=False)


class ViewQuerySerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(["times", "counts"], required=False)
    interval = serializers.FloatField(required=False, help_text="For times shown as counts.")
    unit = serializers.ChoiceField(list(SECONDS_IN), required=False)
    scale = serializers.FloatField(required=False, help_text="Multiplies every time.")
    smoothing = serializers.IntegerField(required=False, help_text="Passes of the Hann window.")


def _column(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(allow_null=True), help_text=help_text)


class ViewedSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(["times", "counts"])
    unit = serializers.CharField(allow_null=True)
    end = serializers.FloatField()
    times = _column("Of each failure, or each interval's end.")
    values = _column("The gaps, or the counts.")
    smoothed = _column("The values after smoothing.")
    cumulative = _column("Failures so far.")
    laplace = _column("The Laplace factor as it stood at each row.")
    running_mean = _column("The mean gap so far, or the mean failure rate so far.")


class ResultsQuerySerializer(serializers.Serializer[Any]):
    file_format = serializers.ChoiceField(FORMATS, default="csv")


class DatasetViewSet(EffortActions, ProjectViewSet[Dataset]):
    """Failure data. Creating or changing a data set queues its analysis. Only a manager sets `objective`,
    deletes a data set that has one, or changes a live one that has one or that SRel keeps."""

    queryset = Dataset.objects.all()
    serializer_class = DatasetSerializer

    def check_object_permissions(self, request: Request, obj: Dataset) -> None:
        if request.method == "DELETE":
            require(self.project, obj.role_to_delete)
        elif request.method in ("PUT", "PATCH"):
            require(self.project, obj.role_to_change)

    @extend_schema(responses=RowsSerializer)
    @action(detail=True)
    def rows(self, request: Request, project: str, pk: int) -> Response:
        """The data as stored."""
        dataset = self.get_object()
        efforts = {"efforts": dataset.stored_efforts} if dataset.stored_efforts else {}
        return Response(dataset.stored_data | {"severities": dataset.severities} | efforts)

    @extend_schema(request=EffortClockSerializer, responses={201: DatasetSerializer})
    @action(detail=True, methods=["post"])
    def clock(self, request: Request, project: str, pk: int) -> Response:
        """Saves a new data set whose time is one of this one's efforts."""
        dataset, body = self.get_object(), EffortClockSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        copy = services.copy_on_clock(dataset, body.validated_data["clock"], self.user)
        return Response(self.get_serializer(copy).data, status=201)

    @extend_schema(parameters=[ViewQuerySerializer], responses=ViewedSerializer)
    @action(detail=True)
    def view(self, request: Request, project: str, pk: int) -> Response:
        """The data converted, scaled or smoothed, with the trend tests as series. The stored rows do not change."""
        dataset, query = self.get_object(), ViewQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        return Response(Viewed.of(dataset, View(**query.validated_data)).as_json())

    @extend_schema(parameters=[ResultsQuerySerializer], responses={(200, "*/*"): OpenApiTypes.BINARY})
    @action(detail=True)
    def results(self, request: Request, project: str, pk: int) -> HttpResponse:
        """The latest analysis as a file."""
        dataset, query = self.get_object(), ResultsQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        return results_download(dataset, query.validated_data["file_format"])

    @extend_schema(request=None, responses=AnalysisStateSerializer)
    @action(detail=True, methods=["get", "post"])
    def analysis(self, request: Request, project: str, pk: int) -> Response:
        """The analysis and its progress. POST runs it again."""
        dataset = self.get_object()
        if request.method == "POST":
            services.request_analysis(dataset, self.user)
        # The job first: if it is done, its result is then sure to be found.
        job, analysis = dataset.latest_job(), dataset.latest_analysis()
        doubt = analysis and doubt_about(dataset, analysis.result)
        cancelled = job is not None and job.status == Job.Status.CANCELLED
        return Response(
            {
                "status": "failed" if cancelled else job.status if job else "done",
                "progress": job.progress if job else 1,
                "error": "The analysis was cancelled." if cancelled else (job and job.error) or None,
                "job": job and job.pk,
                "stale": bool(analysis and analysis.is_stale),
                "doubt": doubt and doubt.words,
                "result": analysis and analysis.result,
            }
        )
