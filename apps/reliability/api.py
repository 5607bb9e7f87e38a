from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import signed_in
from apps.core.tables.delimited import DELIMITERS
from apps.jobs.models import Job
from apps.projects.access import require
from apps.projects.models import Role
from apps.projects.scoped_api import ProjectViewSet, ScopedModelSerializer
from apps.reliability import services
from apps.reliability.models import Dataset
from apps.reliability.reading import FORMS, ReadOptions, open_table, read_failures
from apps.reliability.reading.reader import LIMITS

_ENGINE_OPTIONS = ("models", "horizon", "draws", "seed")


def _reading_option(help_text: str) -> serializers.CharField:
    return serializers.CharField(
        write_only=True, required=False, allow_blank=True, max_length=200, help_text=help_text
    )


class DatasetSerializer(ScopedModelSerializer[Dataset]):
    """Send the data as `file` or as `text`. Sending either again replaces the rows."""

    kind = serializers.CharField(source="data.kind", read_only=True)
    failures = serializers.IntegerField(source="data.failures", read_only=True)
    observed_until = serializers.FloatField(source="data.end", read_only=True)
    file = serializers.FileField(write_only=True, required=False)
    text = serializers.CharField(write_only=True, required=False, trim_whitespace=False)

    sheet = _reading_option("The workbook's sheet.")
    form = serializers.ChoiceField(list(FORMS), write_only=True, required=False)
    column = _reading_option("Heading or number of the column of failures.")
    time_column = _reading_option("The column of intervals' ends, or `none`.")
    length_column = _reading_option("The column of intervals' lengths, or `none`.")
    severity_column = _reading_option("The column of severities, or `none`.")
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
        elif self.instance is None or "end" in attrs:
            raise serializers.ValidationError({"file": "Send the failure data as `file` or `text`."})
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
    stale = serializers.BooleanField(help_text="The result is from before the latest change.")
    result = serializers.JSONField(allow_null=True, help_text="The latest finished analysis.")


class RowsSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(["times", "counts"])
    end = serializers.FloatField()
    times = serializers.ListField(child=serializers.FloatField(), required=False)
    ends = serializers.ListField(child=serializers.FloatField(), required=False)
    counts = serializers.ListField(child=serializers.IntegerField(), required=False)
    severities = serializers.ListField(child=serializers.DictField(child=serializers.IntegerField()))


class DatasetViewSet(ProjectViewSet[Dataset]):
    """Failure data. Creating or changing a data set queues its analysis. Only a manager sets `objective`."""

    queryset = Dataset.objects.all()
    serializer_class = DatasetSerializer

    @extend_schema(responses=RowsSerializer)
    @action(detail=True)
    def rows(self, request: Request, project: str, pk: int) -> Response:
        """The data as stored."""
        dataset = self.get_object()
        return Response(dataset.stored_data | {"severities": dataset.severities})

    @extend_schema(request=None, responses=AnalysisStateSerializer)
    @action(detail=True, methods=["get", "post"])
    def analysis(self, request: Request, project: str, pk: int) -> Response:
        """The analysis and its progress. POST runs it again."""
        dataset = self.get_object()
        if request.method == "POST":
            services.request_analysis(dataset, self.user)
        # The job first: if it is done, its result is then sure to be found.
        job, analysis = dataset.latest_job(), dataset.latest_analysis()
        cancelled = job is not None and job.status == Job.Status.CANCELLED
        return Response(
            {
                "status": "failed" if cancelled else job.status if job else "done",
                "progress": job.progress if job else 1,
                "error": "The analysis was cancelled." if cancelled else (job and job.error) or None,
                "job": job and job.pk,
                "stale": bool(analysis and analysis.is_stale),
                "result": analysis and analysis.result,
            }
        )
