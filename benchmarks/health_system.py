"""An invented health system of any size: its files to import, its types and its panel."""

import csv
import random
from datetime import date, timedelta
from pathlib import Path

from django.db import connection, transaction

from assessments.models import Panelist, Rating, Subject
from assessments.ratings.queue import TYPE_QUESTIONS
from assessments.services import ensure_current, save_panelist
from devices.models import Alias, Device, DeviceType, FailureMode, FunctionClass
from engine.fleet.criteria import MODE_IDS
from engine.methods.ti_rpi import METHOD
from riskweb.accounts.access import Actor
from riskweb.database import bulk
from riskweb.text import key

SITES = 20
DEPARTMENTS = 60
MODES = 5
EXPERTS = 5
UNITS_OF_A_TYPE = 50
ORDERS_OF_A_UNIT = 10
_MONTHS = (12, 12, 6, 12, 24, 12, 3)
_WORDS = "checked replaced cleaned tested sensor cable battery valve display alarm pump seal"


def type_name(number: int) -> str:
    return f"Apparatus kind {number:04}"


@transaction.atomic
def make_types_and_panel(devices: int) -> None:
    """Create the types and failure modes for this many devices, and a panel that rated them all."""
    chance = random.Random(1)
    types = _make_types(devices // UNITS_OF_A_TYPE, chance)
    modes = FailureMode.objects.bulk_create(
        FailureMode(device_type=device_type, name=f"Fault {number}")
        for device_type in types
        for number in range(MODES)
    )
    questions = [
        (Subject(device_type_id=device_type.pk), criterion)
        for device_type in types
        for criterion in TYPE_QUESTIONS
    ]
    questions += [
        (Subject(failure_mode_id=mode.pk), criterion) for mode in modes for criterion in MODE_IDS
    ]
    _make_ratings(_make_panel(), questions, chance)
    bulk.analyse(Rating, FailureMode, DeviceType)


def _make_types(count: int, chance: random.Random) -> list[DeviceType]:
    """Create device types, each with its name as an alias so that the import matches it."""
    types = []
    for number in range(count):
        function_class = chance.choice(FunctionClass.values)
        types.append(
            DeviceType(
                name=type_name(number),
                function_class=function_class,
                life_support=function_class == FunctionClass.LIFE_SUPPORT,
            )
        )
    DeviceType.objects.bulk_create(types)
    Alias.objects.bulk_create(
        Alias(key=key(device_type.name), text=device_type.name, device_type=device_type)
        for device_type in types
    )
    return types


def _make_panel() -> list[Panelist]:
    operator = Actor.command()
    assessment = ensure_current(operator)
    return [
        save_panelist(operator, None, {"assessment": assessment, "name": f"Expert {number}"})
        for number in range(EXPERTS)
    ]


def _make_ratings(
    panel: list[Panelist], questions: list[tuple[Subject, str]], chance: random.Random
) -> None:
    """Store every expert's answer to every question, each near a level that they share."""
    levels_of = {criterion.id: criterion.scale.levels for criterion in METHOD.criteria}
    centres = [
        chance.triangular(0, len(levels_of[criterion]) - 1, 1) for _subject, criterion in questions
    ]
    for panelist in panel:
        ratings = []
        for (subject, criterion), centre in zip(questions, centres, strict=True):
            levels = levels_of[criterion]
            index = round(centre + chance.uniform(-0.7, 0.7))
            index = min(max(index, 0), len(levels) - 1)
            ratings.append(
                Rating(
                    panelist=panelist,
                    subject=subject.key,
                    criterion=criterion,
                    value=levels[index].term,
                    **subject._asdict(),
                )
            )
        bulk.insert(ratings)


def write_devices(path: Path, devices: int) -> None:
    """Write an inventory as CSV, in which a few types have thousands of units and most dozens."""
    chance = random.Random(2)
    type_count = devices // UNITS_OF_A_TYPE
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
                "PM interval",
            ]
        )
        for number in range(devices):
            # Half of the units go to the types in turn, and half crowd into the first few types.
            if number % 2:
                type_number = number // 2 % type_count
            else:
                type_number = int(type_count * chance.random() ** 3)
            table.writerow(
                [
                    f"{number + 1:07}",
                    type_name(type_number),
                    f"Maker {type_number % 150}",
                    f"M{type_number}-{chance.randrange(3)}",
                    f"SN{chance.getrandbits(48):X}",
                    f"Hospital {chance.randrange(SITES)}",
                    f"Ward {chance.randrange(DEPARTMENTS)}",
                    "In service",
                    date.today() - timedelta(days=chance.randrange(400, 6000)),
                    chance.randrange(500, 90_000),
                    _MONTHS[type_number % len(_MONTHS)],
                ]
            )


def write_orders(path: Path, devices: int) -> None:
    """Write five years of work orders as CSV, two in five corrective, each with its own text."""
    chance = random.Random(3)
    words = _WORDS.split()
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
                "Result",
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
                    "" if failed else "Fail" if chance.random() < 0.01 else "Pass",
                ]
            )


def copy_devices(times: int) -> None:
    """Add so many copies of every device, each with numbers of its own."""
    numbers = ("asset_tag", "tag_key", "serial_number", "serial_key")
    columns = [field.column for field in Device._meta.concrete_fields if not field.primary_key]
    values = [f"copy || '-' || {name}" if name in numbers else f'"{name}"' for name in columns]
    names = ", ".join(f'"{name}"' for name in columns)
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO devices_device ({names}) SELECT {', '.join(values)} "
            "FROM devices_device, generate_series(1, %s) AS copy",
            [times],
        )
        cursor.execute("VACUUM ANALYZE devices_device")
