"""Where weights came from.

An entry of `Assessment.weight_sources` has the `set`, the study's `run` and `title`, its number
of `warnings` and the `weights` that it gave. It holds while those keep their proportions.
"""

from collections.abc import Mapping
from math import isclose
from typing import Any

from django.utils.translation import gettext as _

from assessments.models import Assessment, Run
from assessments.parameters.labels import settings_in_words
from assessments.weights.sets import WeightSet, sets_of

Source = dict[str, Any]


def sources_in_force(
    assessment: Assessment, settings: Mapping[str, Any] | None = None
) -> list[Source]:
    sets = sets_of(assessment, settings) if assessment.weight_sources else {}
    return [
        each | {"of": sets[each["set"]].title}
        for each in assessment.weight_sources
        if each["set"] in sets and _holds(each["weights"], sets[each["set"]])
    ]


def _holds(given: Mapping[str, float], now: WeightSet) -> bool:
    if not given.keys() <= now.weights.keys():
        return False
    for group in now.groups:
        own = [each for each in group if each in given]
        was, total = sum(given[each] for each in own), sum(now.weights[each] for each in own)
        if own and not (
            total
            and all(
                isclose(given[each] / was, now.weights[each] / total, abs_tol=1e-5) for each in own
            )
        ):
            return False
    return True


def settings_of(run: Run) -> list[tuple[str, str]]:
    """In words, with the sources of its weights."""
    names = {
        each["id"]: each.get("name") or each["id"] for each in (run.document or {}).get("items", [])
    }
    return [
        *settings_in_words(run.assessment.declaration, run.settings, names),
        *(
            (
                _("%(of)s: source") % each,
                (
                    _("The study “%(title)s”, run %(run)s, which has warnings")
                    if each["warnings"]
                    else _("The study “%(title)s”, run %(run)s")
                )
                % each,
            )
            for each in run.scope.get("weight_sources", [])
        ),
    ]
