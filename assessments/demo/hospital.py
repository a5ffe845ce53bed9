"""An invented inventory and invented ratings, the same on every load but for today's date.

Everything draws from one seeded generator, so adding or reordering a draw changes all later data.
"""

import io
import tomllib
from collections.abc import Iterable, Iterator
from datetime import timedelta
from importlib.resources import files
from random import Random
from typing import Any

from django.utils import timezone

from assessments.demo.records import enter_recalls, invented_orders
from assessments.models import Assessment, Panelist, Subject
from assessments.ratings.checks import Answer
from assessments.ratings.queue import queue
from assessments.ratings.services import save_ratings
from assessments.review.services import open_review
from assessments.services import save_assessment, save_panelist
from devices.importing import services as importing
from devices.importing.kinds import Kind
from devices.models import DeviceType, Site
from devices.orders.exchange import WORK_ORDERS
from devices.units.exchange import DEVICES
from engine.methods.ti_rpi import METHOD
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role, User
from riskweb.documents.tables import write_csv

_MAKERS = ("Examplex", "Fictiva", "Imaginatek", "Notional Medical", "Placebon")
# By the starter rating of the skills that a type needs.
_PRICES = {1: 250, 2: 2_500, 3: 22_000}
# Names that are no alias, so that the matching page has something to show.
_UNMATCHED = {"Defibrilator": 2, "Incubator": 3, "Infusion pump 2": 6, "Ward obs trolley": 9}
# Types that the hospital inspects twice as often as their invented manufacturers ask.
_OVERSERVICED = ("infusion-pump", "patient-monitor", "syringe-pump")
# Seat, its account, its weight and the share of its queue that it has done.
_PANEL = (
    ("Clinical engineering manager", Role.MANAGER, 2, 0.7),
    ("Biomedical engineer", Role.ENGINEER, 2, 0.25),
    ("Senior technician", None, 1, 0.6),
)


def enter_hospital(actor: Actor) -> Assessment:
    """Enter the hospital's devices, records, panel and ratings, and return its assessment."""
    random = Random(2017)
    devices = list(_devices(random))
    _import(actor, DEVICES, devices)
    _import(actor, WORK_ORDERS, invented_orders(random))
    enter_recalls(actor, random)
    site_names = {device["site"] for device in devices}
    assessment = save_assessment(
        actor,
        None,
        {
            "name": "Invented hospital",
            "description": (
                "The devices and records are invented. The panel’s ratings are the model-labelled "
                "starter values, varied at random."
            ),
            "sites": Site.objects.filter(name__in=site_names),
        },
    )
    for name, role, weight, share in _PANEL:
        values = {
            "assessment": assessment,
            "name": name,
            "user": User.objects.filter(username=role).first(),
            "weight": weight,
            "qualification": "An invented seat",
        }
        panelist = save_panelist(actor, None, values)
        save_ratings(actor, panelist, list(_answers(random, panelist, share)))
    return open_review(actor, assessment)


def _import(actor: Actor, kind: Kind, records: Iterable[dict[str, Any]]) -> None:
    """Write the records to a CSV file and import it, as a hospital would."""
    file = io.StringIO()
    rows = ([record.get(column) for column in kind.columns] for record in records)
    write_csv(file, kind.columns, rows)
    upload = importing.upload(actor, kind, f"invented-{kind.key}.csv", file.getvalue().encode())
    importer = Actor(actor.user, "import")
    refusal = importing.apply_import(importer, upload, importing.read_upload(upload))
    if refusal:
        raise RuntimeError(refusal)


def _devices(random: Random) -> Iterator[dict[str, Any]]:
    """Yield an import row for each unit that hospital.toml counts, then the unmatched ones."""
    sites = tomllib.loads((files(__package__) / "hospital.toml").read_text(encoding="utf-8"))
    types = DeviceType.objects.exclude(library_key=None).in_bulk(field_name="library_key")
    tags = (f"{number:06}" for number in random.sample(range(1000, 30_000), 5000))
    for site, departments in sites.items():
        for department, counts in departments.items():
            place = {"site": site, "department": department}
            for library_key, count in counts.items():
                for _unit in range(count):
                    yield {"asset_tag": next(tags), **place, **_device(random, types[library_key])}
    # These go into the last department of the file.
    for name, count in _UNMATCHED.items():
        for _unit in range(count):
            yield {"asset_tag": next(tags), "name": name, "status": "in-service", **place}


def _device(random: Random, device_type: DeviceType) -> dict[str, Any]:
    life = float(device_type.expected_life_years or 10)
    years = random.triangular(0.2, 1.5 * life, 0.45 * life)
    # The hospital buys a new model about twice in a type's life.
    generation = 4 - int(2 * years / life)
    # A generator of its own gives every unit of a model the same maker and price.
    model_random = Random(f"{device_type.library_key}{generation}")
    initials = "".join(word[0] for word in device_type.name.upper().split())
    vital = device_type.life_support or device_type.function_class == "therapeutic"
    price = _PRICES[device_type.starter["skills"]]
    if device_type.manufacturer_schedule == "imaging" and device_type.starter["tools"] == 3:
        price *= 25
    manufacturer_months = 6 if device_type.life_support else 12
    is_overserviced = device_type.library_key in _OVERSERVICED
    statuses = ["in-service", "in-storage", "under-repair", "retired"]
    return {
        "name": device_type.name,
        "manufacturer": model_random.choice(_MAKERS),
        "model": f"{initials}-{generation}00",
        "serial_number": f"{initials}{random.randrange(10**8):08}",
        "status": random.choices(statuses, weights=[93, 3, 2, 2])[0],
        "in_service_on": timezone.localdate() - timedelta(days=round(365.25 * years)),
        "replacement_cost": round(price * model_random.uniform(0.7, 1.5), -1),
        "inspection_interval_months": 6 if is_overserviced else manufacturer_months,
        "manufacturer_interval_months": manufacturer_months,
        "hours_per_day": round(random.triangular(1, 24, 16 if vital else 6)),
    }


def _answers(random: Random, panelist: Panelist, share: float) -> Iterator[Answer]:
    """Yield varied starter values as the seat's answers, for this share of its queue."""
    entries = queue(panelist)
    for entry in entries[: round(share * len(entries))]:
        device_type = entry.device_type
        starters = {Subject(None, mode.pk): mode.starter for mode in device_type.modes.all()}
        starters[Subject(device_type.pk)] = device_type.starter
        for subject, starter in starters.items():
            for criterion, term in sorted(starter.items()):
                yield Answer(subject, criterion, _varied_term(random, criterion, term))


def _varied_term(random: Random, criterion: str, term: Any) -> Any:
    """Return the term or, one time in five, its neighbour on the criterion's scale."""
    terms = [level.term for level in METHOD.criterion(criterion).scale.levels]
    step = random.choices([-1, 0, 1], weights=[1, 8, 1])[0]
    position = terms.index(term) + step
    return terms[min(max(position, 0), len(terms) - 1)]
