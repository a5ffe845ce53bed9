"""The API that starts a study as the pages do, for a caller who has no study document yet."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers, status, views
from rest_framework.request import Request
from rest_framework.response import Response

from assessments.studies import initial_documents
from assessments.studies.services import create_study
from assessments.studies.worksheets.scales import SCALE_TOPS
from devices.models import DeviceType
from engine.registry import METHODS
from riskweb.accounts.access import Actor, signed_in
from riskweb.accounts.models import Role
from riskweb.accounts.scope import Scope
from riskweb.api.parsing import JsonParser
from riskweb.api.resources import StrictSerializer, validated_body


class StudyStartSerializer(StrictSerializer):
    """What a new study starts from. Give one of `types`, `models_of`, `file` and `example`."""

    method = serializers.ChoiceField(list(METHODS))
    title = serializers.CharField(max_length=200)
    note = serializers.CharField(max_length=4000, required=False, allow_blank=True)
    preset = serializers.CharField(required=False, help_text="The title of a set of criteria.")
    types = serializers.PrimaryKeyRelatedField(
        queryset=DeviceType.objects.active(), many=True, required=False
    )
    models_of = serializers.PrimaryKeyRelatedField(
        queryset=DeviceType.objects.active(),
        required=False,
        help_text="A type, whose models become the items, with their prices and failure rates.",
    )
    example = serializers.CharField(required=False, help_text="One of the method's `examples`.")
    file = serializers.FileField(required=False, help_text="A worksheet.")
    sheet = serializers.CharField(required=False)
    dates = serializers.ChoiceField(["dmy", "mdy"], required=False)
    decimal = serializers.ChoiceField(["point", "comma"], required=False)
    scale = serializers.ChoiceField(
        SCALE_TOPS,
        required=False,
        help_text="The top of the worksheet's scale. By default what its headings state, or 10.",
    )


class StudyStartedSerializer(serializers.Serializer):
    """The new study's `id`, with `notes` on how its worksheet was read."""

    id = serializers.IntegerField()
    notes = serializers.ListField(child=serializers.CharField())


class StudyStart(views.APIView):
    parser_classes = [JsonParser, parsers.MultiPartParser]
    write_role = Role.MANAGER

    @extend_schema(request=StudyStartSerializer, responses={201: StudyStartedSerializer})
    def post(self, request: Request) -> Response:
        """Start a study from the inventory's `types`, a worksheet `file` or a worked `example`."""
        body = validated_body(StudyStartSerializer, request)
        # A multipart form gives an empty list for `types` where it was left out.
        given = {name: value for name, value in body.items() if value}
        if len(given.keys() & {"types", "models_of", "file", "example"}) != 1:
            raise ValidationError(_("Give one of `types`, `models_of`, `file` and `example`."))
        if "file" in given:
            given["file"] = given["file"].read()
        document, notes = _document_and_notes(given, signed_in(request).scope)
        study = create_study(Actor.of(request, "api"), document)
        return Response({"id": study.pk, "notes": notes}, status.HTTP_201_CREATED)


def _document_and_notes(
    given: dict[str, Any], scope: Scope
) -> tuple[initial_documents.Document, list[str]]:
    if "example" not in given:
        return initial_documents.initial_document(METHODS[given["method"]], given, scope)
    example = initial_documents.worked_examples(given["method"]).get(given["example"])
    if not example:
        raise ValidationError({"example": _("This method has no such example.")})
    return example | {"title": given["title"]}, []
