"""A stored study as its study document."""

from typing import Any

from assessments.models import Assessment
from assessments.ratings.blind import visible_ratings
from engine.document import FORMAT
from riskweb.accounts.models import User

SECTIONS = ("items", "criteria", "scales")


def is_asked(study: Assessment, item: str, other: str, criterion: str) -> bool:
    """An answer outlives its question, so that putting an item back brings it back too."""
    if other:
        return study.pairing_for(item, other) is not None
    return item in study.items and any(
        each.id == criterion and study.declaration.asks(each, study.items[item])
        for each in study.criteria
    )


def document_of(study: Assessment, user: User | None = None) -> dict[str, Any]:
    """With the answers that this user may see, to the questions that it asks now."""
    answers: dict[str, dict[str, Any]] = {"ratings": {}, "pairs": {}}
    given = visible_ratings(user).filter(panelist__assessment=study, value__isnull=False)
    for expert, item, other, criterion, value in given.order_by("pk").values_list(
        "panelist__name", "item", "other", "criterion", "value"
    ):
        if is_asked(study, item, other, criterion):
            sheet = answers["pairs" if other else "ratings"].setdefault(expert, {})
            sheet.setdefault(item, {})[other or criterion] = value
    return {
        "format": FORMAT,
        "method": study.method,
        "title": study.name,
        "note": study.description,
        "experts": dict(study.panel.values_list("name", "weight")),
        **study.definition,
        "ratings": answers["ratings"],
        **({"pairs": answers["pairs"]} if study.declaration.pairings else {}),
        "settings": study.settings,
    }
