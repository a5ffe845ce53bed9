"""What followed a ranking, and how much of it the ranking had put first."""

from datetime import date, timedelta

import numpy as np
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models.stored import Hindsight, HindsightOutcome
from assessments.scoring.evidence import year_after
from assessments.scoring.inputs import Inputs
from devices.models import RecordSettings
from devices.reliability.records import Period, Records, covered_period, gaps_within
from engine.fleet.kernel import Scores
from engine.fuzzy import Floats
from engine.methods.inclusion_scores import equipment_management
from engine.reliability.hindsight import TOP, share_captured
from engine.reliability.history import NONE

SHARES = np.linspace(0, 1, 51)


def following_period(as_of: date) -> Period:
    """Return the twelve months after this day, or as much of them as the history covers."""
    history = covered_period(RecordSettings.current(), timezone.localdate())
    if history is None:
        raise ValidationError({"as_of": _("Hindsight needs work orders. Import them first.")})
    period = Period(
        max(as_of + timedelta(days=1), history.first), min(year_after(as_of), history.last)
    )
    if period.days < 1:
        message = _(
            "The work orders run from %(first)s to %(last)s, so none follow this day within a year."
        )
        raise ValidationError({"as_of": message % vars(history)})
    if _gaps(period) == [period]:
        message = _("The work orders have a gap from %(first)s to %(last)s. Choose another day.")
        raise ValidationError({"as_of": message % vars(period)})
    return period


def _gaps(period: Period) -> list[Period]:
    return gaps_within(period, RecordSettings.current(), timezone.localdate())


def look_back(inputs: Inputs, scores: Scores, as_of: date) -> Hindsight:
    """Return how much of the following year's failures each way of ranking had put first."""
    register = inputs.register
    period = following_period(as_of)
    present = ~register.still_to_come
    units = [unit for unit, there in zip(register.units, present, strict=True) if there]
    inclusion_scores = [
        [
            getattr(register.types.get(unit.device_type_id), f"inclusion_{name}", None)
            for name in ("function", "risk", "maintenance")
        ]
        for unit in units
    ]
    rankings = {
        "riskweb": np.where(scores.rank > 0, -scores.rank, np.nan)[present],
        "age": register.column("age_years")[present],
        "fennigkoh_smith": equipment_management(
            *np.array(inclusion_scores, dtype=float).reshape(-1, 3).T
        ),
    }
    outcomes, elsewhere = _outcomes([unit.pk for unit in units], period)
    year = Period(as_of + timedelta(days=1), year_after(as_of))
    return {
        "first": period.first.isoformat(),
        "last": period.last.isoformat(),
        "whole_year": period == year and not _gaps(period),
        "units": len(units),
        "failures_elsewhere": elsewhere,
        "unscored": {name: int(np.isnan(score).sum()) for name, score in rankings.items()},
        "outcomes": {name: _measure(outcome, rankings) for name, outcome in outcomes.items()},
    }


def _outcomes(devices: list[int], period: Period) -> tuple[dict[str, Floats], int]:
    """Return each device's failures, downtime and cost, and the failures on none of them."""
    records = Records(period, timezone.localdate(), RecordSettings.current(), untyped=True)
    failures = records.history.failures
    placed = failures[failures.unit != NONE]
    position = np.array(
        [records.units.get(pk, len(records.units)) for pk in devices], dtype=np.int64
    )
    amounts = {
        "failures": np.ones(len(placed.unit)),
        "downtime": placed.downtime_hours,
        "cost": placed.cost,
    }
    outcomes = {}
    for name, values in amounts.items():
        # The extra bin stays 0. It serves the devices that the history does not know.
        by_unit = np.bincount(placed.unit, np.nan_to_num(values), len(records.units) + 1)
        outcomes[name] = by_unit[position].astype(float)
    return outcomes, len(failures.unit) - int(outcomes["failures"].sum())


def _measure(outcome: Floats, rankings: dict[str, Floats]) -> HindsightOutcome:
    """Return the share of an outcome that each ranking captures.

    Nothing is claimed for a ranking that scores no unit, or for an outcome that is all zero.
    """
    usable = {name: score for name, score in rankings.items() if not np.isnan(score).all()}
    # Ranking at random is the expectation over all orders: one tie of every unit.
    usable = usable | {"random": np.zeros(len(outcome))} if outcome.sum() > 0 else {}
    return {
        "total": float(outcome.sum()),
        "top_fifth": {
            name: float(share_captured(score, outcome, np.array(TOP)))
            for name, score in usable.items()
        },
        "curves": {
            name: share_captured(score, outcome, SHARES).round(4).tolist()
            for name, score in usable.items()
        },
    }
