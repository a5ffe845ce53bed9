"""The API for importing and exporting files."""

from dataclasses import replace
from typing import Any

from django.http import Http404, HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import parsers, serializers, views, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from devices.importing import services
from devices.importing.kinds import KINDS
from devices.importing.options import Options
from devices.models import Import, ImportRow
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.api.filters import refuse_parameters
from riskweb.api.resources import StrictSerializer, validated_body
from riskweb.documents.tables import download
from riskweb.jobs.models import State

# A preview lists at most this many questions, and as many obstacles.
_MOST_IN_PREVIEW = 100


def _text_dict_field(help_text: str) -> serializers.DictField:
    return serializers.DictField(
        child=serializers.CharField(allow_blank=True), required=False, help_text=help_text
    )


class UploadSerializer(StrictSerializer):
    """A file to import, and the kind of records that it holds."""

    kind = serializers.ChoiceField(list(KINDS))
    file = serializers.FileField()


class OptionsSerializer(StrictSerializer):
    """How to read an uploaded file. Whatever is left out is worked out from the file."""

    sheet = serializers.CharField(required=False, allow_blank=True)
    header_row = serializers.IntegerField(required=False, allow_null=True, min_value=1)
    encoding = serializers.CharField(required=False, allow_blank=True)
    mapping = _text_dict_field("A column for each field; an empty one leaves the field out.")
    values = serializers.DictField(
        child=_text_dict_field(""),
        required=False,
        help_text="By field, what each of the file's words means.",
    )
    defaults = _text_dict_field("By field, for empty cells.")
    dates = serializers.ChoiceField(["dmy", "mdy"], required=False, allow_blank=True)
    decimal = serializers.ChoiceField(["point", "comma"], required=False, allow_blank=True)
    trust_tags = serializers.BooleanField(required=False)
    skip_bad_rows = serializers.BooleanField(required=False)
    dry_run = serializers.BooleanField(required=False)
    answers = serializers.DictField(
        child=_text_dict_field(""),
        required=False,
        help_text="By a question's `field`, then its `text`: one of its choices. "
        "The empty text answers them all.",
    )
    keep = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text="The unread columns to keep as they are; `*` is all. "
        "By default, those that look important.",
    )
    strict = serializers.BooleanField(
        required=False, help_text="Do not start while any question is open."
    )


class ImportSerializer(serializers.ModelSerializer):
    """An uploaded file, and the progress and result of importing it."""

    state = serializers.ChoiceField(
        State.choices, source="job.state", allow_null=True, help_text="Null until it is started."
    )
    progress = serializers.FloatField(source="job.progress", allow_null=True)
    message = serializers.CharField(source="job.message", allow_null=True, allow_blank=True)

    class Meta:
        model = Import
        fields = [
            "id",
            "kind",
            "file_name",
            "created_at",
            "state",
            "progress",
            "message",
            "saved",
            "counts",
            "notes",
            "questions",
        ]


class QuestionSerializer(serializers.Serializer):
    """Something that the file leaves unclear. Answer it in the options with one of `choices`."""

    option = serializers.CharField(
        help_text="Where the answer goes: `dates`, `decimal`, `values` or `answers`."
    )
    field = serializers.CharField()
    text = serializers.CharField()
    prompt = serializers.CharField()
    choices = serializers.ListField(child=serializers.CharField())
    unanswered = serializers.CharField(
        allow_blank=True,
        help_text="What the import does without an answer. If empty, it does not start.",
    )


class PreviewSerializer(serializers.Serializer):
    """How a file would be read, and what still keeps its import from starting."""

    headings = serializers.ListField(child=serializers.CharField())
    mapping = _text_dict_field("The column that each field is read from.")
    questions = QuestionSerializer(many=True)
    obstacles = serializers.ListField(
        child=serializers.CharField(), help_text="Empty once it can start."
    )
    kept = serializers.ListField(
        child=serializers.CharField(), help_text="The columns that are kept as they are."
    )
    notes = serializers.ListField(
        child=serializers.CharField(), help_text="Warnings about the file as a whole."
    )


class RemarkSerializer(serializers.ModelSerializer):
    """A warning about one row of a file, or the reason why it was refused or skipped."""

    class Meta:
        model = ImportRow
        fields = ["number", "outcome", "column", "cell", "reason"]


class Imports(viewsets.ReadOnlyModelViewSet):
    """Upload a file, look at its `preview`, `start` it, and poll it until its `state` is final."""

    queryset = Import.objects.none()
    serializer_class = ImportSerializer
    parser_classes = [*viewsets.ViewSet.parser_classes, parsers.MultiPartParser]
    read_role = write_role = Role.ENGINEER

    def get_queryset(self) -> Any:
        # The schema is generated without a user.
        if getattr(self, "swagger_fake_view", False):
            return self.queryset
        imports = services.visible_imports(Actor.of(self.request))
        return imports.select_related("job").order_by("-pk")

    @extend_schema(
        request={"multipart/form-data": UploadSerializer}, responses={201: ImportSerializer}
    )
    def create(self, request: Request) -> Response:
        """Upload a file. Nothing is imported until you call `start`."""
        data = validated_body(UploadSerializer, request)
        record = services.receive(Actor.of(request, "api"), KINDS[data["kind"]], data["file"])
        return Response(ImportSerializer(record).data, 201)

    @extend_schema(request={"application/json": OptionsSerializer}, responses=PreviewSerializer)
    @action(detail=True, methods=["post"])
    def preview(self, request: Request, pk: str) -> Response:
        """Show how the file would be read with these options. Nothing is saved."""
        record = self.get_object()
        options = Options(**validated_body(OptionsSerializer, request))
        reading = services.read_for_preview(record, options)
        questions = [
            replace(question, choices=[value for value, _label in question.choices])  # type: ignore[misc]
            for question in reading.questions[:_MOST_IN_PREVIEW]
        ]
        return Response(
            {
                "headings": reading.table.headings,
                "mapping": {name: reading.heading(name) for name in reading.mapping},
                "questions": QuestionSerializer(questions, many=True).data,
                "obstacles": services.import_blockers(reading)[:_MOST_IN_PREVIEW],
                "kept": [reading.table.headings[column] for column in reading.kept],
                "notes": reading.notes(),
            }
        )

    @extend_schema(
        request={"application/json": OptionsSerializer}, responses={202: ImportSerializer}
    )
    @action(detail=True, methods=["post"])
    def start(self, request: Request, pk: str) -> Response:
        """Start importing the file with these options. Poll the import for its `state`."""
        actor = Actor.of(request, "api")
        record = self.get_object()
        options = Options(**validated_body(OptionsSerializer, request))
        started = services.start(actor, record, options)
        return Response(ImportSerializer(started).data, 202)

    @extend_schema(responses=RemarkSerializer(many=True))
    @action(detail=True)
    def remarks(self, request: Request, pk: str) -> Response:
        """List the import's warnings, and the reasons why rows were refused or skipped."""
        page = self.paginate_queryset(self.get_object().remarks.order_by("pk"))
        return self.get_paginated_response(RemarkSerializer(page, many=True).data)


class Exports(views.APIView):
    @extend_schema(
        parameters=[OpenApiParameter("kind", str, "path", enum=list(KINDS))],
        responses={(200, "text/csv"): OpenApiTypes.BINARY},
    )
    def get(self, request: Request, kind: str) -> HttpResponseBase:
        """Download every record of a kind as CSV, which imports back unchanged."""
        if kind not in KINDS:
            raise Http404
        refuse_parameters(request)
        return download(kind, "csv", *KINDS[kind].export_table(Actor.of(request, "api")))
