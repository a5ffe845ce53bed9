"""Why a group has its interval, in sentences."""

from collections.abc import Callable, Mapping
from typing import Any

from engine.inspection.groups import NO_INSPECTION
from engine.text import gettext_noop as _

# What sets the longest choice. `limits.find_limits` gives the keys.
LIMITS = {
    "failing": _("Too many inspections fail at today’s interval."),
    "harmless-off": _("It could injure nobody, so it may be repaired on failure."),
    "proven-off": _("Its inspections show that it may be repaired on failure."),
    "part": _("A part or another task is due at least every %(longest_months)g months."),
    "fixed": _("It may go up to the manufacturer’s interval, and never past it."),
    "harmless": _("It could injure nobody, so it may go up to %(longest_months)g months."),
    "proven": _("Its inspections show that up to %(longest_months)g months is safe."),
    "doubtful": _("Its failed inspections speak against more than %(longest_months)g months."),
    "unproven": _("No inspections show that more than the manufacturer’s interval is safe."),
}
_ASSUMED = _("None is recorded, so the inventory’s %(longest_months)g months is assumed.")
_TYPICAL = _("None is recorded, so a model-labelled typical %(longest_months)g months is assumed.")
_SHORTER = _("The hours allow %(months)g months, which lowers the risk.")
_LONGER = _("It is lengthened to save hours where that adds least risk.")
_INVESTIGATE = _("Inspection alone will not do: find the cause.")
_NOT_CLEARED = _(
    "Its strategy is repair on failure, but it could injure someone, so it keeps a schedule until "
    "its records clear it."
)
_CLEAN = _("A longer interval needs %(clean_needed)d more clean inspections.")
_ONE_CLEAN = _("A longer interval needs one more clean inspection.")


def sentences(row: Mapping[str, Any], translate: Callable[[str], str] = str) -> list[str]:
    """Return the reasons for a row of the table `intervals`.

    The fleet adds `is_assumed` for a manufacturer's interval that is not recorded, with
    `limit_months` and `register_months`; and `is_settled` where the hours had no say.
    """
    found = [LIMITS[row["rule"]]]
    if row["rule"] in ("fixed", "unproven") and row.get("is_assumed"):
        found.append(_TYPICAL if row["limit_months"] != row["register_months"] else _ASSUMED)
    if row["decision"] in ("lengthen", "run-to-failure") and not row.get("is_settled"):
        found.append(_LONGER)
    elif row["months"] != row["longest_months"] and not row.get("is_settled"):
        found.append(_SHORTER)
    if row["investigate"]:
        found.append(_INVESTIGATE)
    if row["awaits_clearing"] and row["longest_months"] != NO_INSPECTION:
        found.append(_NOT_CLEARED)
    if row["clean_needed"]:
        found.append(_CLEAN if row["clean_needed"] > 1 else _ONE_CLEAN)
    return [translate(sentence) % row for sentence in found]
