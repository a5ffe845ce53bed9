"""The actions (treatments) that the studies have set against their risks."""

from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import Assessment
from assessments.studies.items import Item
from engine.fmea.items import ACTION_FIELDS, OPEN_STATUSES, STATUSES, has_actions, residual_rpn
from engine.parameters import read_parameters
from riskweb.accounts.scope import Scope

_ELSEWHERE = "elsewhere"


def _is_listed(item: Item) -> bool:
    """Return whether the item has an action, and its own study is where that is followed up."""
    has_action = item.get("treatment") or item.get("owner") or item.get("due")
    return bool(has_action) and item.get("status") != _ELSEWHERE


def followed_elsewhere(item: Item) -> Item:
    """Return the item with its action, if that is open, marked as another study's."""
    if _is_listed(item) and (item.get("status") or "open") in OPEN_STATUSES:
        return item | {"status": _ELSEWHERE}
    return item


def with_action_of(item: Item, other: Item) -> Item:
    """Return the item with the other's action in place of its own."""
    action_ids = {field.id for field in ACTION_FIELDS}
    rest = {name: value for name, value in item.items() if name not in action_ids}
    return rest | {name: value for name, value in other.items() if name in action_ids}


def actions_in(scope: Scope, *, closed_too: bool) -> list[dict[str, Any]]:
    """Return the actions of all studies in scope: the overdue first, then by date, undated last."""
    today = timezone.localdate().isoformat()
    actions: list[dict[str, Any]] = []
    for study in scope.narrow(Assessment.studies.all()):
        if not has_actions(study.declaration):
            continue
        for item_id, item in study.items.items():
            action = read_parameters(ACTION_FIELDS, item, ())
            if not _is_listed(item):
                continue
            is_open = action["status"] in OPEN_STATUSES
            if not (is_open or closed_too):
                continue
            # ISO dates compare as text in the order of time.
            is_past_due = action["due"] != "" and action["due"] < today
            actions.append(
                {
                    **action,
                    "study": study,
                    "key": item_id,
                    "item": item.get("name") or item_id,
                    "label": _(STATUSES[action["status"]]),
                    "overdue": is_open and is_past_due,
                    "residual_rpn": residual_rpn(action),
                }
            )
    actions.sort(key=lambda action: (not action["overdue"], not action["due"], action["due"]))
    return actions
