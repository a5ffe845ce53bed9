"""The API of what the dashboard, a device's page, the comparison, the queue and the review show."""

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
from assessments.review.services import add_comment, require_review_open
from engine.fleet.criteria import DEVICE_IDS, MODE_IDS
from riskweb.accounts.access import Actor, find, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.api.resources import StrictSerializer
from riskweb.documents.tables import CONTENT_TYPES
from riskweb.web.lists import Filters, IdFilter

_OBJECTS = {"type": "array", "items": {"type": "object"}}
_MOST_DISAGREEMENTS = 1000


def _finished_run(request: Request, pk: int) -> Run:
    """Return the run with this id. Raise 404 if the user may not see it, 409 if it is not done."""
    run = find(request, Run.objects.select_related("job", "assessment"), pk=pk)
    require_done(run.job)
    return run


class Summary(views.APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, id: int) -> Response:
        """Summarise a finished run as the dashboard does.

        The answer has `totals`, `strategies`, `types`, `departments`, `certainty` and `outdated`.
        """
        run = _finished_run(request, id)
        scope = signed_in(request).scope
        results = visible(request, run.results.all())
        counts = Overview(run, scope, {}, results).counts()
        totals = {name: total for name, total in counts["totals"].items() if name != "zones"}
        departments = []
        for department in counts["departments"]:
            by_zone = {segment["zone"]: segment["count"] for segment in department["segments"]}
            departments.append({"name": department["name"], "by_zone": by_zone})
        return Response(
            {
                "totals": totals,
                "strategies": {row["code"] or "none": row["count"] for row in counts["strategies"]},
                "types": [asdict(type_counts) for type_counts in counts["types"]],
                "departments": departments,
                "certainty": certainty_of(run, scope, totals["borderline"]),
                "outdated": is_outdated(run),
            }
        )


class Working(views.APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, id: int, device: int) -> Response:
        """Explain a device's score: its failure `modes`, and its inputs as a study `document`."""
        run = _finished_run(request, id)
        result = find(request, DeviceResult.objects.explained(), run=run, device=device)
        visibility = RatingVisibility.of(run.assessment, signed_in(request))
        visibility.require_visible(result.experts)
        return Response({"modes": result.modes, "document": study_document(result)})


class Comparison(views.APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, id: int, before: int) -> Response:
        """Compare two runs: the devices that have `moved`, and the `steps` between zones."""
        earlier = _finished_run(request, before)
        later = _finished_run(request, id)
        comparison = compare(earlier, later, signed_in(request).scope)
        steps = [
            {"from": old_zone, "to": new_zone, "devices": count}
            for (old_zone, new_zone), count in comparison.steps.items()
        ]
        return Response(vars(comparison) | {"steps": steps})


class Queue(views.APIView):
    @extend_schema(responses={200: _OBJECTS})
    def get(self, request: Request, id: int) -> Response:
        """List the device types that a panelist has to rate, in order, with the progress made."""
        panelist = find(request, Panelist, pk=id)
        entries = queue(panelist, signed_in(request).scope)
        return Response([vars(entry) | {"device_type": entry.device_type.pk} for entry in entries])


class Workbook(views.APIView):
    read_role = Role.ENGINEER

    @extend_schema(responses={(200, CONTENT_TYPES["xlsx"]): OpenApiTypes.BINARY})
    def get(self, request: Request, id: int) -> HttpResponseBase:
        """Download a workbook for this panelist to fill in. It imports back as ratings."""
        return workbook_response(request, find(request, Panelist, pk=id))


class Disagreements(views.APIView):
    @extend_schema(responses={200: _OBJECTS})
    def get(self, request: Request, id: int) -> Response:
        """List the questions on which the panel differs, those that decide a zone first.

        The list stops at 1,000. The assessment's review must be open.
        """
        assessment = find(request, Assessment, pk=id)
        require_review_open(assessment)
        found = disagreements(assessment, signed_in(request).scope)
        return Response(
            [
                {
                    "device_type": disagreement.subject.device_type_id,
                    "failure_mode": disagreement.subject.failure_mode_id,
                    "criterion": disagreement.criterion,
                    "spread": disagreement.spread,
                    "devices": disagreement.devices,
                }
                for disagreement in found[:_MOST_DISAGREEMENTS]
            ]
        )


class CommentSerializer(StrictSerializer, serializers.ModelSerializer):
    """A comment on one criterion of a `failure_mode` or of a `device_type`, never of both."""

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
        given = [name for name in ("failure_mode", "device_type") if data.get(name)]
        if given != [needed]:
            raise serializers.ValidationError(
                {needed: _("This criterion takes this, and only this.")}
            )
        return data


class CommentFilters(Filters):
    assessment = IdFilter()


class Comments(mixins.CreateModelMixin, viewsets.ReadOnlyModelViewSet):
    """Comments on the ratings of one criterion. They can be made once the review is open."""

    queryset = Comment.objects.select_related("user").order_by("pk")
    serializer_class = CommentSerializer
    filterset_class = CommentFilters
    write_role = Role.ENGINEER

    def perform_create(self, serializer: Any) -> None:
        data = serializer.validated_data
        device_type = data.get("device_type")
        failure_mode = data.get("failure_mode")
        subject = Subject(
            device_type_id=device_type.pk if device_type else None,
            failure_mode_id=failure_mode.pk if failure_mode else None,
        )
        serializer.instance = add_comment(
            Actor.of(self.request, "api"),
            data["assessment"],
            subject,
            data["criterion"],
            data["text"],
        )
