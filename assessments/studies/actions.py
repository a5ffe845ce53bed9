"""What is to be done about the risks of every study."""

from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import Assessment
from engine.fmea.items import ACTION_FIELDS, STATUSES, has_actions, residual_rpn
from engine.parameters import read_parameters
from riskweb.accounts.scope import Scope


def actions_in(scope: Scope, *, closed_too: bool) -> list[dict[str, Any]]:
    """The overdue first."""
    today = timezone.localdate().isoformat()
    actions: list[dict[str, Any]] = []
    for study in scope.narrow(Assessment.studies.all()):
        for key, item in study.items.items() if has_actions(study.declaration) else ():
            action = read_parameters(ACTION_FIELDS, item, ())
            is_open = action["status"] in ("open", "under-way")
            if (action["treatment"] or action["owner"] or action["due"]) and (
                is_open or closed_too
            ):
                overdue = is_open and "" < action["due"] < today
                about = {
                    "study": study,
                    "key": key,
                    "item": item.get("name") or key,
                    "label": _(STATUSES[action["status"]]),
                }
                actions.append(
                    action | about | {"overdue": overdue, "residual_rpn": residual_rpn(action)}
                )
    actions.sort(key=lambda each: (not each["overdue"], not each["due"], each["due"]))
    return actions
