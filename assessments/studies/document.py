"""A stored study as its study document."""

from typing import Any

from assessments.models import Assessment
from assessments.ratings.blind import visible_ratings
from engine.document import FORMAT
from riskweb.accounts.models import User

SECTIONS = ("items", "criteria", "scales")


def document_of(study: Assessment, user: User | None = None) -> dict[str, Any]:
    """With the ratings that this user may see, of the items and criteria that it has now."""
    ratings: dict[str, dict[str, dict[str, Any]]] = {}
    of_child = {each.id: each.of_child for each in study.criteria}
    given = visible_ratings(user).filter(panelist__assessment=study, value__isnull=False)
    for expert, item, criterion, value in given.order_by("pk").values_list(
        "panelist__name", "item", "criterion", "value"
    ):
        if item in study.items and of_child.get(criterion) == bool(study.items[item].get("parent")):
            ratings.setdefault(expert, {}).setdefault(item, {})[criterion] = value
    return {
        "format": FORMAT,
        "method": study.method,
        "title": study.name,
        "note": study.description,
        "experts": dict(study.panel.values_list("name", "weight")),
        **study.definition,
        "ratings": ratings,
        "settings": study.settings,
    }
