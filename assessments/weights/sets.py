"""The sets of weights that an assessment has."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from assessments.models import Assessment
from engine.method import Method, OwnCriteria
from engine.parameters import Limits, Weights
from riskweb.accounts.scope import Scope

CRITERIA = "criteria"
PANEL = "panel"


@dataclass(frozen=True)
class WeightSet:
    """Weights that belong together in an assessment: of its criteria, its experts or a setting."""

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
        """The text that identifies this set among those of all assessments, in a link or form."""
        return f"{self.assessment.pk}:{self.key}"


def sets_of(
    assessment: Assessment, settings: Mapping[str, Any] | None = None
) -> dict[str, WeightSet]:
    """Return the assessment's sets of two or more weights, by key.

    `settings`, such as a run's, stand in for the assessment's own.
    """
    sets = list(_sets_in_settings(assessment, settings or assessment.settings))
    own_criteria = assessment.declaration.own_criteria
    if own_criteria and own_criteria.is_weighted:
        sets.append(_criteria_set(assessment, own_criteria))
    sets.append(_panel_set(assessment))
    return {weight_set.key: weight_set for weight_set in sets if len(weight_set.labels) > 1}


def set_titles(method: Method) -> dict[str, str]:
    """Return the title of each set that an assessment of this method may have, by key."""
    titles = {
        setting.id: _(setting.label) for setting in method.settings if isinstance(setting, Weights)
    }
    return titles | {CRITERIA: _("Weights of the criteria"), PANEL: _("Weights of the experts")}


def every_set(scope: Scope) -> list[WeightSet]:
    """Return the sets of ten assessments, the current one first, then of the latest 40 studies."""
    of_fleet = scope.narrow(Assessment.objects.prefetch_related("panel"))[:10]
    studies = scope.narrow(Assessment.studies.prefetch_related("panel").order_by("-pk"))[:40]
    sets: list[WeightSet] = []
    for assessment in [*of_fleet, *studies]:
        sets.extend(sets_of(assessment).values())
    return sets


def _sets_in_settings(assessment: Assessment, settings: Mapping[str, Any]) -> Iterator[WeightSet]:
    method = assessment.declaration
    values = method.read_settings(settings)
    for setting in method.settings:
        # Limits is a subclass of Weights, but its numbers are not shares of a whole.
        if not isinstance(setting, Weights) or isinstance(setting, Limits):
            continue
        labels = {key: _(label) for key, label in setting.labels.items()}
        groups = [list(group) for group in setting.groups or ()]
        yield WeightSet(
            assessment,
            key=setting.id,
            title=_(setting.label),
            labels=labels,
            weights=values[setting.id],
            groups=groups or [list(labels)],
        )


def _criteria_set(assessment: Assessment, own_criteria: OwnCriteria) -> WeightSet:
    criteria = assessment.criteria
    groups = []
    # Where a method has no factors, every criterion has the factor "".
    for factor in own_criteria.factors or [""]:
        groups.append([criterion.id for criterion in criteria if criterion.factor == factor])
    return WeightSet(
        assessment,
        key=CRITERIA,
        title=set_titles(assessment.declaration)[CRITERIA],
        labels={criterion.id: _(criterion.label) for criterion in criteria},
        weights={criterion.id: criterion.weight for criterion in criteria},
        groups=groups,
    )


def _panel_set(assessment: Assessment) -> WeightSet:
    weights = {seat.name: seat.weight for seat in assessment.panel.all()}
    return WeightSet(
        assessment,
        key=PANEL,
        title=set_titles(assessment.declaration)[PANEL],
        labels={name: name for name in weights},
        weights=weights,
        groups=[list(weights)],
    )
