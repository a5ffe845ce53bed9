"""What the work orders and the recalls add to a run."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
from django.db.models import Q

from assessments.models.stored import HarmOrder, UnitRecall
from devices.models import MatchState, Recall, RecallClass, RecallMatch, WorkOrder
from devices.reliability.records import Period, Records
from engine.fleet.kernel import pairs
from engine.fuzzy import Bools, Floats, Ints
from engine.method import Row, rows
from engine.reliability.economic_life import economic_life, mean_repair_cost, wear_out
from engine.reliability.evidence import (
    DAYS_TO_LOWER,
    EVIDENCE_IDS,
    evidence,
    pair_rates,
    rests_on_few_records,
)
from engine.reliability.history import NONE, YEAR, ratio

Facts = dict[str, Any]


def year_after(day: date) -> date:
    """Return the same day a year later. 29 February gives the 28th."""
    if (day.month, day.day) == (2, 29):
        day = day.replace(day=28)
    return day.replace(year=day.year + 1)


def recall_facts(as_of: date) -> dict[int, list[UnitRecall]] | None:
    """Return by device the confirmed recalls that count on that day.

    A recall counts while it is open on the unit, and for a year after it was posted. Return None
    if no recall at all was known then.
    """
    known = Recall.objects.filter(Q(posted_on=None) | Q(posted_on__lte=as_of))
    if not known.exists():
        return None
    confirmed = RecallMatch.objects.filter(state=MatchState.CONFIRMED, recall__in=known)
    counted: dict[int, list[UnitRecall]] = defaultdict(list)
    for match in confirmed.select_related("recall").defer("recall__codes").order_by("pk"):
        recall = match.recall
        is_open = not match.corrected_on or match.corrected_on > as_of
        is_recent = recall.posted_on and year_after(recall.posted_on) > as_of
        if is_open or is_recent:
            counted[match.device_id].append(
                {
                    "name": recall.number or str(recall),
                    "class_i": recall.classification == RecallClass.CLASS_I,
                    "open": is_open,
                    "id": recall.pk,
                }
            )
    return counted


def harm_facts(period: Period, devices: Any) -> list[HarmOrder]:
    """Return the period's orders that record harm, on these devices or on no single device."""
    orders = WorkOrder.objects.filter(
        Q(device__in=devices) | Q(device=None),
        patient_harm=True,
        void=False,
        opened_on__range=(period.first, period.last),
    )
    return [
        {
            "opened_on": order.opened_on.isoformat(),
            "number": order.number,
            "site": order.device.site_id if order.device else None,
            "device": str(order.device or order.named or order.device_type or ""),
            "what": " · ".join(filter(None, [order.description[:1000], order.cause])),
        }
        for order in orders.select_related("device", "device_type").order_by("opened_on", "pk")
    ]


class Evidence:
    """What the work orders say of every unit and failure mode."""

    def __init__(self, records: Records) -> None:
        history = records.history
        self._records = records
        self.period = records.period
        self.gaps = records.gaps
        self.may_lower = history.days >= DAYS_TO_LOWER
        self._rates = history.unit_rates()
        facts = records.mode_facts()
        unit, mode = pairs(history.units.type, records.mode_type)
        # One ascending number for each unit-mode pair, by which `of_pairs` looks it up.
        self._pairs = unit * len(records.modes) + mode
        rates = pair_rates(history, facts, self._rates.rate, unit, mode)
        self._scores = np.column_stack(
            [evidence(facts, mode, rates, records.settings.bands), rates]
        )
        self._only_raises = rests_on_few_records(facts)
        self.modes: dict[int, Row] = dict(zip(records.modes, rows(**vars(facts)), strict=True))

    def of_pairs(
        self, devices: Sequence[int], modes: Sequence[int], unit: Ints, mode: Ints
    ) -> Floats:
        """Return a row for each unit-mode pair: its EVIDENCE_IDS scores, then its failure rate.

        `devices` and `modes` are ids. `unit` and `mode` give each pair's positions among them.
        """
        history_unit = _positions(devices, self._records.units)[unit]
        history_mode = _positions(modes, self._records.modes)[mode]
        wanted = history_unit * len(self._records.modes) + history_mode
        known = (history_unit != NONE) & (history_mode != NONE)
        scores = np.full((len(unit), len(EVIDENCE_IDS) + 1), np.nan)
        scores[known] = self._scores[np.searchsorted(self._pairs, wanted[known])]
        return scores

    def only_raises(self, modes: Sequence[int]) -> Bools:
        """Return for these mode ids × EVIDENCE_IDS whether too few orders record it to lower it."""
        return self._only_raises[_positions(modes, self._records.modes)]

    def unit_facts(self, devices: Sequence[int]) -> dict[str, Floats]:
        """Return what the work orders say of each device. One with no type has only NaN."""
        history = self._records.history
        failures = history.failures
        _type_failures, type_years = history.by_type()
        hours_down = np.bincount(
            failures.type, np.nan_to_num(failures.downtime_hours), history.types
        )
        type_uptime = np.maximum(1 - ratio(hours_down.astype(float), type_years * YEAR * 24), 0)
        on_units = failures[failures.unit != NONE]
        unit_count = len(history.units.years)
        facts = {
            "failures": history.unit_failures(),
            "unit_years": history.units.years,
            "repair_cost": np.bincount(on_units.unit, np.nan_to_num(on_units.cost), unit_count),
            "failure_rate": self._rates.rate,
            "failure_rate_low": self._rates.low,
            "failure_rate_high": self._rates.high,
            "uptime": type_uptime[history.units.type],
        }
        positions = _positions(devices, self._records.units)
        # NONE is -1, and so picks the NaN that is appended.
        return {name: np.append(values, np.nan)[positions] for name, values in facts.items()}

    def economic_lives(self, devices: Sequence[int], prices: Floats) -> Floats:
        """Return each device's economic life in years, or NaN where its type shows no wear-out."""
        history = self._records.history
        fit = wear_out(history)
        of_types = (mean_repair_cost(history), fit.shape, fit.scale)
        positions = _positions(devices, self._records.units)
        own = [np.append(values[history.units.type], np.nan)[positions] for values in of_types]
        return economic_life(prices, *own)


def _positions(ids: Sequence[int], position_of: Mapping[int, int]) -> Ints:
    return np.array([position_of.get(pk, NONE) for pk in ids], dtype=np.int64)
