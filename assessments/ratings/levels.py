"""The fleet's criteria, with repair time and cost in the hospital's own levels."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from django.utils.translation import gettext as _

from devices.models import RecordSettings
from engine.method import Criterion
from engine.methods.ti_rpi import METHOD
from engine.reliability.evidence import Bands
from riskweb.languages.numbers import local_number


def fleet_criteria(settings: RecordSettings) -> dict[str, Criterion]:
    """Return the fleet's criteria by id, with the levels of S3 and S4 named after these bands."""
    criteria = {criterion.id: criterion for criterion in METHOD.criteria}
    bands = settings.bands
    amounts = [settings.money(start) for start in bands.loss]
    criteria["S4"] = _relabelled(criteria["S4"], amounts)
    if bands.repair_hours != Bands.repair_hours:
        hours = [
            _("%(hours)s h") % {"hours": local_number(start, "g")} for start in bands.repair_hours
        ]
        criteria["S3"] = _relabelled(criteria["S3"], hours)
    return criteria


def _relabelled(criterion: Criterion, starts: Sequence[str]) -> Criterion:
    """Return the criterion with its first levels named as the ranges between these starts."""
    labels = [
        _("Under %(amount)s") % {"amount": starts[0]},
        *(_("%(low)s to %(high)s") % {"low": low, "high": high} for low, high in pairwise(starts)),
        _("%(amount)s or more") % {"amount": starts[-1]},
    ]
    levels = criterion.scale.levels
    relabelled = [replace(level, label=label) for level, label in zip(levels, labels, strict=False)]
    unchanged = levels[len(labels) :]
    scale = replace(criterion.scale, levels=(*relabelled, *unchanged))
    return replace(criterion, scale=scale)
