"""The sets of weights that an assessment has."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from assessments.models import Assessment
from engine.parameters import Limits, Weights
from riskweb.accounts.scope import Scope

CRITERIA, PANEL = "criteria", "panel"


@dataclass(frozen=True)
class WeightSet:
    assessment: Assessment
    key: str
    """CRITERIA, PANEL or the id of a setting."""
    title: str
    labels: dict[str, str]
    weights: dict[str, float]
    groups: list[list[str]]
    """A weight counts only against the others in its group."""

    @property
    def address(self) -> str:
        return f"{self.assessment.pk}:{self.key}"


def sets_of(
    assessment: Assessment, settings: Mapping[str, Any] | None = None
) -> dict[str, WeightSet]:
    return {
        each.key: each
        for each in _sets(assessment, settings or assessment.settings)
        if len(each.labels) > 1
    }


def every_set(scope: Scope) -> list[WeightSet]:
    """Of the fleet's assessments, the current one first, and then of the latest studies."""
    found = [
        *scope.narrow(Assessment.objects.prefetch_related("panel"))[:10],
        *scope.narrow(Assessment.studies.prefetch_related("panel").order_by("-pk"))[:40],
    ]
    return [each for assessment in found for each in sets_of(assessment).values()]


def _sets(assessment: Assessment, settings: Mapping[str, Any]) -> Iterator[WeightSet]:
    method = assessment.declaration
    values = method.read_settings(settings)
    for each in method.settings:
        if isinstance(each, Weights) and not isinstance(each, Limits):
            labels = {key: _(label) for key, label in each.labels.items()}
            groups = list(map(list, each.groups or [list(labels)]))
            yield WeightSet(assessment, each.id, _(each.label), labels, values[each.id], groups)
    if (own := method.own_criteria) and own.is_weighted:
        criteria = assessment.criteria
        yield WeightSet(
            assessment,
            CRITERIA,
            _("Weights of the criteria"),
            {each.id: _(each.label) for each in criteria},
            {each.id: each.weight for each in criteria},
            [[each.id for each in criteria if each.factor == name] for name in own.factors or [""]],
        )
    seats = {each.name: each.weight for each in assessment.panel.all()}
    yield WeightSet(
        assessment,
        PANEL,
        _("Weights of the experts"),
        {name: name for name in seats},
        seats,
        [list(seats)],
    )
