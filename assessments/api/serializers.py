"""Serializers of assessments, panelists, ratings, runs and results.

Where `Meta.validators` is empty, it is the service that checks for duplicates, so that the pages
and the API refuse them alike.
"""

from collections.abc import Mapping
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from assessments.models import Assessment, Basis, Certainty, DeviceResult, Panelist, Rating, Run
from assessments.models.facts import PANEL, UNIT
from assessments.weights.sources import sources_in_force
from engine.fleet.criteria import FACTORS
from engine.fleet.zones import GUARDS, NO_GUARD, STRATEGIES
from riskweb.accounts.access import signed_in
from riskweb.accounts.models import User
from riskweb.api.resources import StrictSerializer
from riskweb.jobs.models import State


class PanelistSerializer(StrictSerializer, serializers.ModelSerializer):
    """One expert's seat on the panel of an assessment or a study. It need not have a `user`."""

    user = serializers.SlugRelatedField(
        slug_field="username", queryset=User.objects.all(), required=False, allow_null=True
    )

    class Meta:
        model = Panelist
        fields = ["id", "assessment", "user", "name", "qualification", "weight"]
        extra_kwargs = {
            "name": {"required": False},
            "assessment": {"queryset": Assessment.everything.all(), "help_text": "Or a study."},
        }
        validators: list[Any] = []


@extend_schema_field({"type": "array", "items": {"type": "object"}})
class WeightSourcesField(serializers.ReadOnlyField):
    """The study runs that supplied weights which are still in use."""

    def get_attribute(self, instance: Assessment) -> Any:
        return sources_in_force(instance)


class AssessmentSerializer(StrictSerializer, serializers.ModelSerializer):
    """An assessment of the fleet: which devices are scored, by whom, and with which settings."""

    weight_sources = WeightSourcesField()
    is_current = serializers.BooleanField(required=False)
    settings = serializers.DictField(
        required=False, help_text="The method's settings. Those left out keep their value."
    )
    departments = serializers.ListField(child=serializers.CharField(max_length=200), required=False)
    panel = PanelistSerializer(many=True, read_only=True)

    class Meta:
        model = Assessment
        fields = [
            "id", "name", "description", "method", "is_current", "uses_records", "sites",
            "departments", "device_types", "settings", "risk_threshold", "panel",
            "weight_sources", "review_opened_at", "created_at",
        ]  # fmt: skip
        read_only_fields = ["method", "review_opened_at", "created_at"]
        validators: list[Any] = []


class CopySerializer(StrictSerializer):
    """The name of an assessment's copy, and whether the copy becomes the current assessment."""

    name = serializers.CharField(max_length=200)
    is_current = serializers.BooleanField(default=True)


@extend_schema_field(
    {
        "oneOf": [
            {"type": "string"},
            {"type": "number"},
            {"type": "array", "items": {"type": "number"}, "minItems": 3, "maxItems": 3},
        ]
    }
)
class AnswerField(serializers.JSONField):
    """An expert's answer: a term, a number, or a lowest, most likely and highest number."""


class RatingSerializer(StrictSerializer, serializers.ModelSerializer):
    """One expert's answer on one criterion, or on one pair of a study's items."""

    value = AnswerField(
        allow_null=True, help_text='A term, a number or [l, m, u]. Null is "cannot judge".'
    )
    was = AnswerField(
        allow_null=True,
        required=False,
        write_only=True,
        help_text="The answer last read. If another is stored now, this one is refused.",
    )

    class Meta:
        model = Rating
        fields = [
            "id",
            "panelist",
            "device_type",
            "failure_mode",
            "device",
            "item",
            "other",
            "criterion",
            "value",
            "was",
            "carried",
            "updated_at",
        ]
        read_only_fields = ["carried", "updated_at"]
        extra_kwargs = {
            "other": {"help_text": "With `item`, a study's pair. It takes no `criterion`."},
            "criterion": {"required": False},
        }
        validators: list[Any] = []


class RunSerializer(StrictSerializer, serializers.ModelSerializer):
    """One scoring of an assessment: its progress, and the inputs that it was frozen with."""

    state = serializers.ChoiceField(State.choices, source="job.state", read_only=True)
    progress = serializers.FloatField(source="job.progress", read_only=True)
    message = serializers.CharField(source="job.message", read_only=True)
    created_at = serializers.DateTimeField(source="job.created_at", read_only=True)
    finished_at = serializers.DateTimeField(
        source="job.finished_at", read_only=True, allow_null=True
    )

    class Meta:
        model = Run
        read_only_fields = [
            "settings",
            "risk_threshold",
            "seed",
            "engine_version",
            "scope",
            "panel",
            "records",
            "hindsight",
        ]
        fields = [
            "id", "assessment", "as_of", "looks_back", "state", "progress", "message", "created_at",
            "finished_at", *read_only_fields,
        ]  # fmt: skip
        extra_kwargs = {
            "assessment": {"required": False, "help_text": "The current one, if left out."},
            "as_of": {"required": False, "help_text": "Today, if left out."},
            "looks_back": {"help_text": "Fill `hindsight` with what followed `as_of`."},
        }

    def to_representation(self, run: Run) -> dict[str, Any]:
        shown = super().to_representation(run)
        scope = signed_in(self.context["request"]).scope
        if scope.owns(run):
            return shown
        # The run reaches beyond this user's sites, so its totals would tell of other sites.
        records = run.records | {"harm": run.harm_within(scope)}
        return shown | {"hindsight": {}, "records": records}


class CertaintySerializer(serializers.ModelSerializer):
    """How firm a device's result is: the chance of each zone, and a 90% range of its rank."""

    class Meta:
        model = Certainty
        exclude = ["result"]


class ResultSerializer(serializers.ModelSerializer):
    """One device's rank, scores and strategy in a run.

    While the panel rates blind, the values that would reveal another expert's ratings are null.
    """

    strategy = serializers.ChoiceField(list(STRATEGIES), allow_blank=True)
    guard = serializers.ChoiceField([*GUARDS, NO_GUARD])
    guards = serializers.ListField(
        child=serializers.ChoiceField(list(GUARDS)),
        help_text="Every guard that applies. `guard` is the first of them.",
    )
    intensities = serializers.DictField()
    record = serializers.DictField()
    certainty = CertaintySerializer(
        allow_null=True, help_text="Null until the simulation has ended."
    )

    class Meta:
        model = DeviceResult
        exclude = [
            "id",
            "run",
            "profile",
            "search_text",
            "position",
            "answers",
            "working",
            "packed_intensities",
            "packed_facts",
            "labels",
            "worst_mode",
            "guard_list",
        ]

    def to_representation(self, result: DeviceResult) -> dict[str, Any]:
        shown = super().to_representation(result)
        if self.context["view"].blind and result.basis != Basis.STARTER:
            shown |= dict.fromkeys(FACTORS)
            shown["intensities"] = {
                name: _without_rated_value(intensity)
                for name, intensity in result.intensities.items()
            }
        return shown


def _without_rated_value(intensity: Mapping[str, Any]) -> Mapping[str, Any]:
    """Return the intensity, with its value blanked if that comes from experts' ratings."""
    if intensity["source"] in (PANEL, UNIT):
        return {**intensity, "value": None}
    return intensity
