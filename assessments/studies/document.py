"""A stored study as its study document."""

from typing import Any, TypedDict

from assessments.models import Assessment
from assessments.ratings.blind import visible_ratings
from engine.document import FORMAT
from riskweb.accounts.models import User

SECTIONS = ("items", "criteria", "scales")


class Definition(TypedDict, total=False):
    """What `Assessment.definition` holds: those SECTIONS of its document that the study has."""

    items: list[dict[str, Any]]
    """Each has an `id`, and any of the item fields that the method declares."""
    criteria: list[dict[str, Any]]
    """Each has an `id`, and any of `engine.criteria.criterion_fields`."""
    scales: dict[str, dict[str, Any]]
    """The levels of a criterion's scale, by its id and then by term."""


def is_asked(study: Assessment, item: str, other: str, criterion: str) -> bool:
    """Return whether the study now asks about this pair, or this item on this criterion.

    An answer outlives its question, so that putting an item back brings its answers back too.
    """
    if other:
        return study.pairing_for(item, other) is not None
    if item not in study.items:
        return False
    return any(
        candidate.id == criterion and study.declaration.asks(candidate, study.items[item])
        for candidate in study.criteria
    )


def document_of(study: Assessment, user: User | None = None) -> dict[str, Any]:
    """Return the study's document, with the answers that this user may see; with no user, all.

    Answers to questions that the study no longer asks are left out.
    """
    ratings: dict[str, Any] = {}
    pairs: dict[str, Any] = {}
    given = visible_ratings(user).filter(panelist__assessment=study, value__isnull=False)
    rows = given.order_by("pk").values_list("panelist__name", "item", "other", "criterion", "value")
    for expert, item, other, criterion, value in rows:
        if is_asked(study, item, other, criterion):
            section = pairs if other else ratings
            answers = section.setdefault(expert, {}).setdefault(item, {})
            answers[other or criterion] = value
    document = {
        "format": FORMAT,
        "method": study.method,
        "title": study.name,
        "note": study.description,
        "experts": dict(study.panel.values_list("name", "weight")),
        **study.definition,
        "ratings": ratings,
    }
    if study.declaration.pairings:
        document["pairs"] = pairs
    document["settings"] = study.settings
    return document
