"""Five years of invented work orders, and some invented recalls.

Everything draws from one seeded generator, so adding or reordering a draw changes all later data.
"""

import math
from collections.abc import Iterator
from datetime import date, timedelta
from random import Random
from typing import Any

from django.utils import timezone

from devices.models import Device, DeviceType, FailureMode, MatchState, Recall
from devices.recalls.services import decide, save_recall
from riskweb.accounts.access import Actor

_YEARS = 5
# By a failure mode's starter rating of O1, S3 and S4 respectively.
_FAILURES_A_YEAR = {"R": 0.015, "L": 0.06, "M": 0.22, "H": 0.6, "VH": 1.2}
_REPAIR_HOURS = {"R": 0.6, "L": 6, "M": 40, "H": 140, "VH": 200}
_COST = {"R": 90, "L": 330, "M": 900, "H": 2800, "VH": 6500}
# The share of units that fail far more often than their peers.
_TROUBLED_SHARE = 0.012
# By whether the type is life support.
_LATE_SHARE = {True: 0.02, False: 0.08}
_OFTEN_FAILING_INSPECTIONS = ("defibrillator", "suction-pump", "suction-regulator")

# Starter type, class, days ago, what is wrong, and whether its units have been checked.
_RECALLS = (
    ("infusion-pump", "I", 40, "The pump may go on delivering after an occlusion alarm.", True),
    ("ventilator", "II", 150, "The battery gauge may overstate the remaining time.", True),
    ("hospital-bed", "II", 520, "A side-rail latch may wear early.", True),
    ("defibrillator", "I", 6, "The unit may fail to charge after a self-test.", False),
    ("patient-monitor", "III", 12, "A label states the wrong fuse.", False),
)


def invented_orders(random: Random) -> Iterator[dict[str, Any]]:
    """Yield work orders as import rows, oldest first, and then three that name no known device."""
    today = timezone.localdate()
    devices = Device.objects.exclude(device_type=None).exclude(in_service_on=None).order_by("pk")
    orders = [
        order
        for device in devices.prefetch_related("device_type__modes")
        if device.device_type
        for order in _orders_of(random, device, device.device_type, today)
    ]
    orders.sort(key=lambda order: order["opened_on"])
    for number, order in enumerate(orders, start=100_001):
        yield {"number": f"WO-{number}", **order}
    for days, name in ((3, "Monitor"), (19, "Monitor"), (45, "Pump")):
        yield {"device_name": name, "kind": "corrective", "opened_on": today - timedelta(days=days)}


def _orders_of(
    random: Random, device: Device, device_type: DeviceType, today: date
) -> Iterator[dict[str, Any]]:
    """Yield one unit's repairs, failure mode by failure mode, and then its inspections."""
    life = float(device_type.expected_life_years or 10)
    first = max(device.in_service_on, today - timedelta(days=round(365.25 * _YEARS)))
    days = ((device.retired_on or today) - first).days
    frailty = 7 if random.random() < _TROUBLED_SHARE else random.gammavariate(4, 1 / 4)
    for mode in device_type.modes.all():
        # Thinning: candidates come at the rate of a worn-out unit, and younger ones drop some.
        worn_out_rate = 2 * frailty * _FAILURES_A_YEAR[mode.starter["O1"]]
        for offset in _random_days(random, worn_out_rate, days):
            opened = first + timedelta(days=offset)
            age_days = (opened - device.in_service_on).days
            chance_kept = 0.2 + 0.55 * age_days / 365.25 / life
            if random.random() <= chance_kept:
                yield from _failure_orders(random, device, mode, opened, today)
    if device.inspection_interval_months:
        step = round(30.4 * float(device.inspection_interval_months))
        start = first + timedelta(days=random.randrange(step))
        yield from _inspections(device, device_type, start, first + timedelta(days=days), step)


def _inspections(
    device: Device, device_type: DeviceType, start: date, end: date, step: int
) -> Iterator[dict[str, Any]]:
    """Yield visits about `step` days apart. Some are late, a few after a failed search."""
    random = Random(device.asset_tag)
    day = start
    while day < end:
        order = {
            "asset_tag": device.asset_tag,
            "kind": "planned",
            "description": "Scheduled inspection",
        }
        # Those that fail are among the orders of the failure modes.
        yield order | {"opened_on": day, "closed_on": day, "outcome": "passed"}
        day += timedelta(days=step)
        if random.random() < _LATE_SHARE[device_type.life_support]:
            if random.random() < 0.3 and day < end:
                yield order | {"opened_on": day, "closed_on": day, "not_done": "not-found"}
            day += timedelta(days=random.randrange(15, 90))


def _random_days(random: Random, rate_a_year: float, days: int) -> Iterator[int]:
    """Yield the days, from 0 and below `days`, of events that come at random at this rate."""
    day = 0.0
    while True:
        day += 365.25 * random.expovariate(rate_a_year)
        if day >= days:
            return
        yield int(day)


def _failure_orders(
    random: Random, device: Device, mode: FailureMode, opened: date, today: date
) -> Iterator[dict[str, Any]]:
    """Yield the order for one failure, sometimes after a call that found no fault."""
    starter = mode.starter
    hours = round(_REPAIR_HOURS[starter["S3"]] * random.lognormvariate(0, 0.5), 1)
    closed = opened + timedelta(days=math.floor(hours / 24))
    order = {
        "asset_tag": device.asset_tag,
        "opened_on": opened,
        "closed_on": closed if closed <= today else None,
    }
    if random.random() < 0.1:
        yield order | {"kind": "corrective", "cause": "No fault found", "downtime_hours": 1}
    # Users do not notice a hidden failure: a planned inspection finds it.
    may_hide = starter["O3"] == "L" or starter["D1"] == "VL"
    is_neglected = mode.device_type.library_key in _OFTEN_FAILING_INSPECTIONS
    hidden = may_hide and random.random() < (0.9 if is_neglected else 0.06)
    cost = round(_COST[starter["S4"]] * random.lognormvariate(0, 0.4))
    can_harm = not hidden and starter["S1"] in ("H", "VH")
    yield order | {
        "kind": "planned" if hidden else "corrective",
        "outcome": "failed" if hidden else None,
        "failure_mode": mode.name,
        "cause": mode.cause,
        "downtime_hours": hours,
        "cost": cost,
        "patient_harm": can_harm and random.random() < 0.004,
    }


def enter_recalls(actor: Actor, random: Random) -> None:
    """Enter the invented recalls, each for the newest model of its type when it was posted."""
    today = timezone.localdate()
    for number, (library_key, grade, days, reason, checked) in enumerate(_RECALLS, start=1):
        posted = today - timedelta(days=days)
        units = Device.objects.active().filter(
            device_type__library_key=library_key, in_service_on__lt=posted
        )
        example = units.latest("in_service_on")
        serials = sorted(units.filter(model=example.model).values_list("serial_number", flat=True))
        listed_serials = serials[: max(3, len(serials) // 3)]
        recall = save_recall(
            actor,
            None,
            {
                "number": f"INVENTED-{number}",
                "firm": f"{example.manufacturer} Ltd",
                "classification": grade,
                "posted_on": posted,
                "product": f"{example.model} {example.name.lower()}",
                "codes": f"Serial numbers: {', '.join(listed_serials)}",
                "reason": reason,
                "action": "Have the manufacturer’s field correction fitted.",
            },
        )
        if checked:
            _decide_matches(actor, random, recall, posted, today)


def _decide_matches(
    actor: Actor, random: Random, recall: Recall, posted: date, today: date
) -> None:
    """Confirm the units whose serial number the recall lists, and dismiss its other matches."""
    for match in recall.matches.select_related("device").order_by("device"):
        corrected = posted + timedelta(days=random.randrange(10, 90))
        if match.basis == "serial":
            corrected_on = corrected if corrected < today else None
            decide(actor, recall, match.device, MatchState.CONFIRMED, corrected_on)
        else:
            decide(actor, recall, match.device, MatchState.DISMISSED, None)
