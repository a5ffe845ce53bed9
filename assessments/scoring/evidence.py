"""What the work orders and the recalls add to a run."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
from django.db.models import Q

from devices.models import MatchState, Recall, RecallClass, RecallMatch, WorkOrder
from devices.reliability.records import Period, Records
from engine.fleet.kernel import pairs
from engine.fuzzy import Floats, Ints
from engine.method import Row, rows
from engine.reliability.evidence import DAYS_TO_LOWER, EVIDENCE_IDS, evidence, pair_rates
from engine.reliability.history import NONE, YEAR, ratio

Facts = dict[str, Any]


def year_after(day: date) -> date:
    return day.replace(year=day.year + 1, day=min(day.day, 28) if day.month == 2 else day.day)


def recall_facts(as_of: date) -> dict[int, list[Facts]] | None:
    """By device, the confirmed recalls that count on that day. None if no recall was known then."""
    known = Recall.objects.filter(Q(posted_on=None) | Q(posted_on__lte=as_of))
    if not known.exists():
        return None
    confirmed = RecallMatch.objects.filter(state=MatchState.CONFIRMED, recall__in=known)
    counted = defaultdict(list)
    for match in confirmed.select_related("recall").defer("recall__codes").order_by("pk"):
        recall, is_open = match.recall, not match.corrected_on or match.corrected_on > as_of
        if is_open or (recall.posted_on and year_after(recall.posted_on) > as_of):
            counted[match.device_id].append(
                {
                    "name": recall.number or str(recall),
                    "class_i": recall.classification == RecallClass.CLASS_I,
                    "open": is_open,
                }
            )
    return counted


def harm_facts(period: Period, devices: Any) -> list[Facts]:
    """The period's orders that record harm: on these devices, or on no one device."""
    orders = WorkOrder.objects.filter(
        Q(device__in=devices) | Q(device=None),
        patient_harm=True,
        void=False,
        opened_on__range=(period.first, period.last),
    )
    return [
        {
            "opened_on": each.opened_on.isoformat(),
            "number": each.number,
            "site": each.device.site_id if each.device else None,
            "device": str(each.device or each.named or each.device_type or ""),
            "what": " · ".join(filter(None, [each.description[:1000], each.cause])),
        }
        for each in orders.select_related("device", "device_type").order_by("opened_on", "pk")
    ]


class Evidence:
    """The records' word on every unit and failure mode, by their ids."""

    def __init__(self, records: Records) -> None:
        self._records, history = records, records.history
        self.period = records.period
        self.may_lower = history.days >= DAYS_TO_LOWER
        self._rates = history.unit_rates()
        facts = records.mode_facts()
        unit, mode = pairs(history.units.type, records.mode_type)
        self._pairs = unit * len(records.modes) + mode
        rates = pair_rates(history, facts, self._rates.rate, unit, mode)
        self._scores = np.column_stack(
            [evidence(facts, mode, rates, records.settings.bands), rates]
        )
        self.modes: dict[int, Row] = dict(zip(records.modes, rows(**vars(facts)), strict=True))

    def of_pairs(
        self, devices: Sequence[int], modes: Sequence[int], unit: Ints, mode: Ints
    ) -> Floats:
        """For pairs of positions in these lists of ids: the EVIDENCE_IDS, then the failure rate."""
        own_unit = np.array([self._records.units.get(pk, NONE) for pk in devices], dtype=np.int64)[
            unit
        ]
        own_mode = np.array([self._records.modes.get(pk, NONE) for pk in modes], dtype=np.int64)[
            mode
        ]
        wanted = own_unit * len(self._records.modes) + own_mode
        known = (own_unit != NONE) & (own_mode != NONE)
        scores = np.full((len(unit), len(EVIDENCE_IDS) + 1), np.nan)
        scores[known] = self._scores[np.searchsorted(self._pairs, wanted[known])]
        return scores

    def unit_facts(self, devices: Sequence[int]) -> dict[str, Floats]:
        """NaN for a device that has no type, and so no history."""
        history = self._records.history
        failures, years = history.failures, history.by_type()[1]
        down = np.bincount(failures.type, np.nan_to_num(failures.downtime_hours), history.types)
        placed = failures[failures.unit != NONE]
        facts = {
            "failures": history.unit_failures(),
            "unit_years": history.units.years,
            "repair_cost": np.bincount(
                placed.unit, np.nan_to_num(placed.cost), len(history.units.years)
            ),
            "failure_rate": self._rates.rate,
            "failure_rate_low": self._rates.low,
            "failure_rate_high": self._rates.high,
            "uptime": np.maximum(1 - ratio(down.astype(float), years * YEAR * 24), 0)[
                history.units.type
            ],
        }
        own = np.array([self._records.units.get(pk, NONE) for pk in devices], dtype=np.int64)
        return {name: np.append(each, np.nan)[own] for name, each in facts.items()}
