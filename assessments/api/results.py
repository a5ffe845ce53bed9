"""What the dashboard, a device's page, the comparison, the queue and the review show."""

from dataclasses import asdict
from typing import Any

from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, views, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from assessments.api.errors import require_done
from assessments.certainty.selectors import certainty_of
from assessments.models import Assessment, Comment, DeviceResult, Panelist, Run, Subject
from assessments.ratings.blind import RatingVisibility
from assessments.ratings.queue import queue
from assessments.ratings.responses import workbook_response
from assessments.results.comparison import compare
from assessments.results.document import study_document
from assessments.results.overview import Overview
from assessments.results.selectors import is_outdated
from assessments.review.disagreements import disagreements
from assessments.review.services import add_comment, require_review
from engine.fleet.criteria import DEVICE_IDS, MODE_IDS
from riskweb.accounts.access import Actor, find, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.api.resources import StrictSerializer
from riskweb.documents.tables import CONTENT_TYPES
from riskweb.web.lists import Filters, IdFilter

_OBJECTS = {"type": "array", "items": {"type": "object"}}


def _finished(request: Request, pk: int) -> Run:
    run = find(request, Run.objects.select_related("job", "assessment"), pk=pk)
    require_done(run.job)
    return run


class Summary(views.APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, id: int) -> Response:
        """The dashboard: `totals`, `types`, `departments`, `certainty` and `outdated`."""
        run, scope = _finished(request, id), signed_in(request).scope
        counts = Overview(run, scope, {}, visible(request, run.results.all())).counts()
        return Response(
            {
                "totals": {
                    name: each for name, each in counts["totals"].items() if name != "zones"
                },
                "types": list(map(asdict, counts["types"])),
                "departments": [
                    {
                        "name": each["name"],
                        "by_zone": {part["zone"]: part["count"] for part in each["segments"]},
                    }
                    for each in counts["departments"]
                ],
                "certainty": certainty_of(run, scope, counts["totals"]["borderline"]),
                "outdated": is_outdated(run),
            }
        )


class Working(views.APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, id: int, device: int) -> Response:
        """Why a device scores so: its failure `modes`, and its inputs as a study `document`."""
        run = _finished(request, id)
        result = find(request, DeviceResult.objects.explained(), run=run, device=device)
        RatingVisibility.of(run.assessment, signed_in(request)).require_visible(result.experts)
        return Response({"modes": result.modes, "document": study_document(result)})


class Comparison(views.APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, id: int, before: int) -> Response:
        """The devices that have `moved` since another run, and the `steps` between zones."""
        found = compare(
            _finished(request, before), _finished(request, id), signed_in(request).scope
        )
        steps = [
            {"from": was, "to": now, "devices": count} for (was, now), count in found.steps.items()
        ]
        return Response(vars(found) | {"steps": steps})


class Queue(views.APIView):
    @extend_schema(responses={200: _OBJECTS})
    def get(self, request: Request, id: int) -> Response:
        """The types that a seat has to rate, in order, with how far it has come."""
        entries = queue(find(request, Panelist, pk=id), signed_in(request).scope)
        return Response([vars(each) | {"device_type": each.device_type.pk} for each in entries])


class Workbook(views.APIView):
    read_role = Role.ENGINEER

    @extend_schema(responses={(200, CONTENT_TYPES["xlsx"]): OpenApiTypes.BINARY})
    def get(self, request: Request, id: int) -> HttpResponseBase:
        """A sheet for that seat to fill in, which imports back as ratings."""
        return workbook_response(request, find(request, Panelist, pk=id))


class Disagreements(views.APIView):
    @extend_schema(responses={200: _OBJECTS})
    def get(self, request: Request, id: int) -> Response:
        """The first 1,000 cells on which the panel differs, those that decide a zone first."""
        require_review(assessment := find(request, Assessment, pk=id))
        return Response(
            [
                {
                    "device_type": each.subject.device_type_id,
                    "failure_mode": each.subject.failure_mode_id,
                    **{name: getattr(each, name) for name in ("criterion", "spread", "devices")},
                }
                for each in disagreements(assessment, signed_in(request).scope)[:1000]
            ]
        )


class CommentSerializer(StrictSerializer, serializers.ModelSerializer):
    criterion = serializers.ChoiceField([*MODE_IDS, *DEVICE_IDS])
    user = serializers.CharField(read_only=True, allow_null=True)

    class Meta:
        model = Comment
        fields = [
            "id",
            "assessment",
            "device_type",
            "failure_mode",
            "criterion",
            "text",
            "user",
            "at",
        ]
        read_only_fields = ["at"]

    def validate(self, data: dict[str, Any]) -> dict[str, Any]:
        needed = "failure_mode" if data["criterion"] in MODE_IDS else "device_type"
        if [name for name in ("failure_mode", "device_type") if data.get(name)] != [needed]:
            raise serializers.ValidationError(
                {needed: _("This criterion takes this, and only this.")}
            )
        return data


class CommentFilters(Filters):
    assessment = IdFilter()


class Comments(mixins.CreateModelMixin, viewsets.ReadOnlyModelViewSet):
    """Said of one cell, once the review is open."""

    queryset = Comment.objects.select_related("user").order_by("pk")
    serializer_class = CommentSerializer
    filterset_class = CommentFilters
    write_role = Role.ENGINEER

    def perform_create(self, serializer: Any) -> None:
        data = serializer.validated_data
        subject = Subject(
            getattr(data.get("device_type"), "pk", None),
            getattr(data.get("failure_mode"), "pk", None),
        )
        serializer.instance = add_comment(
            Actor.of(self.request, "api"),
            data["assessment"],
            subject,
            data["criterion"],
            data["text"],
        )
