"""Each unit's intervals and routine, as the register has them."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from devices.models import DeviceType
from engine.fleet.records import DEFAULT_LIFE_YEARS
from maintenance.fleet.days import months_after
from maintenance.models import DoneBy
from maintenance.models.routines import model_key
from maintenance.routines.lookup import Routines, Work
from riskweb.text import key

# Under "service contract" these say that there is none.
_NO_CONTRACT = frozenset(map(key, ["in house", "internal", "interno", "interne", "own", "propio"]))
_SHORTEST_MONTHS = 0.03
_COLUMNS = (
    "pk", "site_id", "department", "last_inspected_on", "next_inspection_on", "in_service_on",
    "name", "model", "service_contract", "contract_ends_on", "device_type_id",
    "inspection_interval_months", "manufacturer_interval_months", "calibration_interval_months",
    "expected_life_years", "last_calibrated_on", "next_calibration_on",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Care:
    """What is known of a unit's upkeep. Like units share one, so they compare by identity."""

    type_id: int | None
    model_key: str
    """Without a type, the key of the unit's name."""
    work: Work
    done_by: str
    register_months: float | None
    manufacturer_months: float | None
    limit_months: float
    """The manufacturer's interval or, if that is not recorded, the one assumed in its place."""
    part_months: float | None
    """The shortest interval of a part, a calibration or another task."""

    @property
    def usual_months(self) -> float:
        """The interval that the unit is taken to have, where no approval says."""
        return self.register_months or self.limit_months


class Unit(NamedTuple):
    """One device, as far as its upkeep goes."""

    pk: int
    site_id: int | None
    department: str
    last_inspected_on: date | None
    next_inspection_on: date | None
    in_service_on: date | None
    name: str
    model: str
    life_years: float
    calibration_due_on: date | None
    care: Care


def load_units(devices: Any, today: date, routines: Routines) -> list[Unit]:
    """Return these devices in the order of their ids."""
    shared = cache(Care)

    @cache
    def care_of(type_id: int | None, model: str, contracted: bool, *intervals: Any) -> Care:
        device_type = routines.types.get(type_id or 0) or DeviceType()
        own, manufacturers, calibration = map(whole_months, intervals)
        work = routines.work_of(type_id, model_key(model))
        register = own or whole_months(device_type.inspection_interval_months)
        manufacturer = manufacturers or whole_months(work.manufacturer_months)
        limit = manufacturer or min(register or work.typical_months, work.typical_months)
        part = min(filter(None, [work.part_months(limit), calibration]), default=None)
        done_by = DoneBy.CONTRACTOR.value if contracted else str(work.done_by)
        return shared(type_id, model_key(model), work, done_by, register, manufacturer, limit, part)

    type_lives = {pk: each.expected_life_years for pk, each in routines.types.items()}
    units = []
    for row in devices.order_by("pk").values_list(*_COLUMNS).iterator(5000):
        name, model, contract, contract_ends_on, type_id, *intervals, life = row[6:-2]
        calibrated_on, calibration_due_on = row[-2:]
        if calibrated_on and not calibration_due_on and (months := whole_months(intervals[-1])):
            calibration_due_on = months_after(calibrated_on, months)
        has_contract = bool(contract) and key(contract) not in _NO_CONTRACT
        contracted = has_contract and (contract_ends_on or today) >= today
        care = care_of(type_id, model if type_id else name, contracted, *intervals)
        life_years = float(life or type_lives.get(type_id) or DEFAULT_LIFE_YEARS)
        units.append(Unit._make([*row[:8], life_years, calibration_due_on, care]))
    return units


def whole_months(months: Decimal | float | None) -> float | None:
    """Return an interval, with 180 days as 6 months, or None if none is recorded."""
    if not months:
        return None
    months = max(float(months), _SHORTEST_MONTHS)
    return float(round(months)) if abs(round(months) - months) <= 0.02 * months else months
