"""Five years of invented work orders, and some invented recalls."""

import math
from collections.abc import Iterator
from datetime import date, timedelta
from random import Random
from typing import Any

from django.utils import timezone

from devices.models import Device, DeviceType, MatchState
from devices.recalls.services import decide, save_recall
from riskweb.accounts.access import Actor

_YEARS = 5
_FAILURES_A_YEAR = {"R": 0.015, "L": 0.06, "M": 0.22, "H": 0.6, "VH": 1.2}
_REPAIR_HOURS = {"R": 0.6, "L": 6, "M": 40, "H": 140, "VH": 200}
_COST = {"R": 90, "L": 330, "M": 900, "H": 2800, "VH": 6500}
_TROUBLED = 0.012

# Starter type, class, days ago, what is wrong, and whether its units have been checked.
_RECALLS = (
    ("infusion-pump", "I", 40, "The pump may go on delivering after an occlusion alarm.", True),
    ("ventilator", "II", 150, "The battery gauge may overstate the remaining time.", True),
    ("hospital-bed", "II", 520, "A side-rail latch may wear early.", True),
    ("defibrillator", "I", 6, "The unit may fail to charge after a self-test.", False),
    ("patient-monitor", "III", 12, "A label states the wrong fuse.", False),
)


def invented_orders(random: Random) -> Iterator[dict[str, Any]]:
    today = timezone.localdate()
    devices = Device.objects.exclude(device_type=None).exclude(in_service_on=None).order_by("pk")
    orders = [
        order
        for device in devices.prefetch_related("device_type__modes")
        if device.device_type
        for order in _orders_of(random, device, device.device_type, today)
    ]
    for number, order in enumerate(
        sorted(orders, key=lambda order: order["opened_on"]), start=100_001
    ):
        yield {"number": f"WO-{number}", **order}
    for days, name in ((3, "Monitor"), (19, "Monitor"), (45, "Pump")):
        yield {"device_name": name, "kind": "corrective", "opened_on": today - timedelta(days=days)}


def _orders_of(
    random: Random, device: Device, device_type: DeviceType, today: date
) -> Iterator[dict[str, Any]]:
    life = float(device_type.expected_life_years or 10)
    first = max(device.in_service_on, today - timedelta(days=round(365.25 * _YEARS)))
    days = ((device.retired_on or today) - first).days
    frailty = 7 if random.random() < _TROUBLED else random.gammavariate(4, 1 / 4)
    for mode in device_type.modes.all():
        day = 0.0
        # Thinning: candidates come at the rate of a worn-out unit, and younger ones drop some.
        while (
            day := day
            + 365.25 * random.expovariate(2 * frailty * _FAILURES_A_YEAR[mode.starter["O1"]])
        ) < days:
            opened = first + timedelta(days=int(day))
            if random.random() > 0.2 + 0.55 * (opened - device.in_service_on).days / 365.25 / life:
                continue
            hours = round(_REPAIR_HOURS[mode.starter["S3"]] * random.lognormvariate(0, 0.5), 1)
            closed = opened + timedelta(days=math.floor(hours / 24))
            order = {
                "asset_tag": device.asset_tag,
                "opened_on": opened,
                "closed_on": closed if closed <= today else None,
            }
            if random.random() < 0.1:
                yield order | {"kind": "corrective", "cause": "No fault found", "downtime_hours": 1}
            hidden = mode.starter["O3"] == "L" or (
                mode.starter["D1"] == "VL" and random.random() < 0.5
            )
            yield order | {
                "kind": "planned" if hidden else "corrective",
                "fault_found": hidden,
                "failure_mode": mode.name,
                "cause": mode.cause,
                "downtime_hours": hours,
                "cost": round(_COST[mode.starter["S4"]] * random.lognormvariate(0, 0.4)),
                "patient_harm": not hidden
                and mode.starter["S1"] in ("H", "VH")
                and random.random() < 0.004,
            }
    if device.inspection_interval_months:
        step = round(30.4 * float(device.inspection_interval_months))
        for offset in range(random.randrange(step), days, step):
            opened = first + timedelta(days=offset)
            yield {
                "asset_tag": device.asset_tag,
                "kind": "planned",
                "opened_on": opened,
                "closed_on": opened,
                "description": "Scheduled inspection",
            }


def enter_recalls(actor: Actor, random: Random) -> None:
    today = timezone.localdate()
    for number, (library_key, grade, days, reason, checked) in enumerate(_RECALLS, start=1):
        posted = today - timedelta(days=days)
        units = Device.objects.active().filter(
            device_type__library_key=library_key, in_service_on__lt=posted
        )
        example = units.latest("in_service_on")
        serials = sorted(units.filter(model=example.model).values_list("serial_number", flat=True))
        recall = save_recall(
            actor,
            None,
            {
                "number": f"INVENTED-{number}",
                "firm": f"{example.manufacturer} Ltd",
                "classification": grade,
                "posted_on": posted,
                "product": f"{example.model} {example.name.lower()}",
                "codes": f"Serial numbers: {', '.join(serials[: max(3, len(serials) // 3)])}",
                "reason": reason,
                "action": "Have the manufacturer’s field correction fitted.",
            },
        )
        for match in recall.matches.select_related("device").order_by("device") if checked else ():
            listed = match.basis == "serial"
            corrected = posted + timedelta(days=random.randrange(10, 90))
            state = MatchState.CONFIRMED if listed else MatchState.DISMISSED
            decide(
                actor,
                recall,
                match.device,
                state,
                corrected if listed and corrected < today else None,
            )
