"""An invented health system of any size: its files to import, its types and its panel."""

import csv
import random
from datetime import date, timedelta
from pathlib import Path

from django.db import transaction

from assessments.models import Panelist, Rating, Subject
from assessments.ratings.queue import TYPE_QUESTIONS
from assessments.services import ensure_current, save_panelist
from devices.models import Alias, DeviceType, FailureMode, FunctionClass
from engine.fleet.criteria import MODE_IDS
from engine.methods.ti_rpi import METHOD
from riskweb.accounts.access import Actor
from riskweb.database import bulk
from riskweb.text import key

SITES, DEPARTMENTS, MODES, EXPERTS = 20, 60, 5, 5
UNITS_OF_A_TYPE, ORDERS_OF_A_UNIT = 50, 10
_WORDS = "checked replaced cleaned tested sensor cable battery valve display alarm pump seal"


def type_name(number: int) -> str:
    return f"Apparatus kind {number:04}"


@transaction.atomic
def make_types_and_panel(devices: int) -> None:
    """Every expert answers every question, within a level of the others."""
    chance = random.Random(1)
    types = DeviceType.objects.bulk_create(
        DeviceType(
            name=type_name(number),
            function_class=(function := chance.choice(FunctionClass.values)),
            life_support=function == FunctionClass.LIFE_SUPPORT,
        )
        for number in range(devices // UNITS_OF_A_TYPE)
    )
    Alias.objects.bulk_create(
        Alias(key=key(each.name), text=each.name, device_type=each) for each in types
    )
    modes = FailureMode.objects.bulk_create(
        FailureMode(device_type=each, name=f"Fault {number}")
        for each in types
        for number in range(MODES)
    )
    operator = Actor.command()
    panel: list[Panelist] = [
        save_panelist(
            operator, None, {"assessment": ensure_current(operator), "name": f"Expert {number}"}
        )
        for number in range(EXPERTS)
    ]
    cells = [(Subject(each.pk), name) for each in types for name in TYPE_QUESTIONS]
    cells += [(Subject(None, each.pk), name) for each in modes for name in MODE_IDS]
    levels = {each.id: each.scale.levels for each in METHOD.criteria}
    centres = [chance.triangular(0, len(levels[name]) - 1, 1) for _subject, name in cells]
    for seat in panel:
        ratings = (
            Rating(
                panelist=seat,
                subject=subject.key,
                criterion=name,
                value=levels[name][
                    min(max(round(centre + chance.uniform(-0.7, 0.7)), 0), len(levels[name]) - 1)
                ].term,
                **subject._asdict(),
            )
            for (subject, name), centre in zip(cells, centres, strict=True)
        )
        bulk.insert(list(ratings))
    bulk.analyse(Rating, FailureMode, DeviceType)


def write_devices(path: Path, devices: int) -> None:
    """A few types have thousands of units, and most have a few dozen."""
    chance, types = random.Random(2), devices // UNITS_OF_A_TYPE
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(
            [
                "Asset tag",
                "Name",
                "Manufacturer",
                "Model",
                "Serial number",
                "Site",
                "Department",
                "Status",
                "In service since",
                "Replacement cost",
            ]
        )
        for number in range(devices):
            kind = number // 2 % types if number % 2 else int(types * chance.random() ** 3)
            table.writerow(
                [
                    f"{number + 1:07}",
                    type_name(kind),
                    f"Maker {kind % 150}",
                    f"M{kind}-{chance.randrange(3)}",
                    f"SN{chance.getrandbits(48):X}",
                    f"Hospital {chance.randrange(SITES)}",
                    f"Ward {chance.randrange(DEPARTMENTS)}",
                    "In service",
                    date.today() - timedelta(days=chance.randrange(400, 6000)),
                    chance.randrange(500, 90_000),
                ]
            )


def write_orders(path: Path, devices: int) -> None:
    """Five years of them, two in five corrective, each with a description of its own."""
    chance, words = random.Random(3), _WORDS.split()
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(
            [
                "Work order",
                "Asset tag",
                "Kind",
                "Opened",
                "Closed",
                "Downtime hours",
                "Cost",
                "Failure mode",
                "Description",
            ]
        )
        for number in range(devices * ORDERS_OF_A_UNIT):
            opened = date.today() - timedelta(days=chance.randrange(10, 1826))
            failed = chance.random() < 0.4
            table.writerow(
                [
                    f"WO-{number + 1:08}",
                    f"{chance.randrange(devices) + 1:07}",
                    "Corrective" if failed else "Planned",
                    opened,
                    opened + timedelta(days=chance.randrange(5)),
                    f"{chance.expovariate(0.05):.1f}" if failed else "",
                    f"{chance.lognormvariate(5, 1):.2f}",
                    f"Fault {chance.randrange(MODES)}" if failed else "",
                    " ".join(chance.choices(words, k=7)),
                ]
            )
