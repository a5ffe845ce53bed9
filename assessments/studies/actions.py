"""The actions (treatments) that the studies have set against their risks."""

from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import Assessment
from engine.fmea.items import ACTION_FIELDS, STATUSES, has_actions, residual_rpn
from engine.parameters import read_parameters
from riskweb.accounts.scope import Scope


def actions_in(scope: Scope, *, closed_too: bool) -> list[dict[str, Any]]:
    """Return the actions of all studies in scope: the overdue first, then by date, undated last."""
    today = timezone.localdate().isoformat()
    actions: list[dict[str, Any]] = []
    for study in scope.narrow(Assessment.studies.all()):
        if not has_actions(study.declaration):
            continue
        for item_id, item in study.items.items():
            action = read_parameters(ACTION_FIELDS, item, ())
            if not (action["treatment"] or action["owner"] or action["due"]):
                continue
            is_open = action["status"] in ("open", "under-way")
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
