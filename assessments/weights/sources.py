"""Which study runs an assessment's weights came from."""

from collections.abc import Mapping
from math import isclose
from typing import Any, TypedDict

from django.utils.translation import gettext as _

from assessments.models import Assessment, Run
from assessments.parameters.labels import settings_in_words
from assessments.weights.sets import WeightSet, set_titles, sets_of
from engine.method import Method


class Source(TypedDict):
    """An entry of `Assessment.weight_sources`: the weights that one study run supplied."""

    set: str
    """The key of the WeightSet that took them."""
    of: str
    """That set's title."""
    run: int
    title: str
    """The title of the study that was run."""
    weights: dict[str, float]
    warnings: int
    """How many warnings the run had."""


def sources_in_force(
    assessment: Assessment, settings: Mapping[str, Any] | None = None
) -> list[Source]:
    """Return the assessment's sources whose weights still have the proportions that they gave."""
    stored: list[Source] = assessment.weight_sources
    if not stored:
        return []
    sets = sets_of(assessment, settings)
    in_force: list[Source] = []
    for source in stored:
        weight_set = sets.get(source["set"])
        if weight_set and _keeps_proportions(source["weights"], weight_set):
            # The stored title is in the language of whoever set the weights.
            in_force.append({**source, "of": weight_set.title})
    return in_force


def _keeps_proportions(given: Mapping[str, float], current: WeightSet) -> bool:
    """Return whether, in each group, the given weights still stand to each other as they did."""
    if not given.keys() <= current.weights.keys():
        return False
    for group in current.groups:
        keys = [key for key in group if key in given]
        if not keys:
            continue
        given_total = sum(given[key] for key in keys)
        current_total = sum(current.weights[key] for key in keys)
        if not current_total:
            return False
        for key in keys:
            given_share = given[key] / given_total
            current_share = current.weights[key] / current_total
            if not isclose(given_share, current_share, abs_tol=1e-5):
                return False
    return True


def run_settings_in_words(run: Run) -> list[tuple[str, str]]:
    """Return a run's settings, then the sources of its weights, each as a label and words."""
    items = (run.document or {}).get("items", [])
    names = {item["id"]: item.get("name") or item["id"] for item in items}
    settings = settings_in_words(run.assessment.declaration, run.settings, names, frozen=True)
    sources = [
        _source_in_words(run.assessment.declaration, source)
        for source in run.scope.get("weight_sources", [])
    ]
    return [*settings, *sources]


def _source_in_words(method: Method, source: Source) -> tuple[str, str]:
    if source["warnings"]:
        words = _("The study “%(title)s”, run %(run)s, which has warnings")
    else:
        words = _("The study “%(title)s”, run %(run)s")
    # The stored title is in the language of whoever started the run.
    title = set_titles(method).get(source["set"], source["of"])
    return _("%(of)s: source") % {"of": title}, words % source
