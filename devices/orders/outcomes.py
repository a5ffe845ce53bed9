"""Keeping an inspection's outcome and the two flags that also state it in agreement.

On planned work, `fault_found` is true exactly if it failed, and `no_fault_found` exactly if it
passed. A false flag is only the default, so it never says that an inspection passed.
"""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from devices.models import OrderKind, WorkOrder
from devices.models.orders import ATTEMPTS, InspectionOutcome, NotDone

PASSED = InspectionOutcome.PASSED.value
FAILED = InspectionOutcome.FAILED.value
UNKNOWN = InspectionOutcome.UNKNOWN.value


def outcome_values(order: WorkOrder, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the outcome and the flags that the order has once it is given these values.

    A stated outcome replaces what the order held. In any other contradiction, failed wins. A
    device that was not found, or was in use, has not passed.
    """
    if values.get("kind", order.kind) != OrderKind.PLANNED:
        if order.outcome == PASSED and "no_fault_found" not in values:
            # Left on an order that has become a repair, the flag would hide a failure.
            return {"outcome": UNKNOWN, "no_fault_found": False}
        return {"outcome": UNKNOWN}

    if "outcome" in values:
        says_failed = values["outcome"] == FAILED or values.get("fault_found")
        says_passed = values["outcome"] == PASSED or values.get("no_fault_found")
    else:
        says_failed = values.get("fault_found", order.fault_found)
        says_passed = values.get("no_fault_found", order.no_fault_found)

    if says_failed or values.get("failure_mode", order.failure_mode_id):
        outcome = FAILED
    elif says_passed and values.get("not_done") not in ATTEMPTS:
        outcome = PASSED
    else:
        outcome = UNKNOWN
    return {
        "outcome": outcome,
        "fault_found": outcome == FAILED,
        "no_fault_found": outcome == PASSED,
        "not_done": _not_done(order, values) if outcome == UNKNOWN else "",
    }


def _not_done(order: WorkOrder, values: Mapping[str, Any]) -> str:
    reason = values.get("not_done", order.not_done)
    is_closed = values.get("closed_on", order.closed_on) is not None
    return "" if reason == NotDone.OPEN and is_closed else reason


def outcome_fault(order: WorkOrder, changes: Mapping[str, Any]) -> str:
    """Return why the order cannot take the outcome among these changes, or "" if it can."""
    if "outcome" not in changes:
        return ""
    outcome = changes["outcome"]
    if changes.get("kind", order.kind) != OrderKind.PLANNED:
        return "" if outcome == UNKNOWN else _("Only planned work has an outcome.")
    if outcome != FAILED and order.failure_mode_id and "failure_mode" not in changes:
        return _("An inspection that names a failure mode has failed. Clear the failure mode too.")
    return ""
