"""The fields of a file of devices: their columns in an export, and how each is read."""

from fractions import Fraction

from django.utils.translation import gettext_lazy

from devices.importing import cells
from devices.importing.intervals import Intervals
from devices.importing.kinds import Field
from devices.models import Device, FunctionClass, Nomenclature, ScheduleReason, Status
from devices.units import readers
from devices.units.heading_patterns import PATTERNS
from devices.units.headings import FUNCTIONS, HEADINGS, STATUSES
from devices.units.services import EDITABLE

_READERS: dict[str, cells.Reader] = {
    "asset_tag": cells.Identifiers(100),
    "other_tags": cells.Identifiers(500),
    "serial_number": cells.Identifiers(200),
    "udi": cells.Identifiers(200),
    "name": readers.Names(500),
    "type": readers.Names(500),
    "site": cells.Texts(200),
    "status": cells.Codes(Status.choices, STATUSES),
    "warranty_ends_on": cells.Dates(are_ahead=True),
    "support_ends_on": cells.Dates(are_ahead=True),
    "contract_ends_on": cells.Dates(are_ahead=True),
    "purchase_cost": readers.Prices(),
    "replacement_cost": readers.Prices(),
    "expected_life_years": cells.Numbers(units=cells.YEARS),
    "inspection_interval_months": Intervals(),
    "manufacturer_interval_months": Intervals(),
    "calibration_interval_months": Intervals(),
    "operating_hours": cells.Numbers(units=cells.HOURS),
    "hours_per_day": cells.Numbers(units={"hour": Fraction(1)}),
    "minutes_per_patient": cells.Numbers(units={"minute": Fraction(1), "hour": Fraction(60)}),
    "function_class": cells.Codes(FunctionClass.choices, FUNCTIONS),
    "manufacturer_schedule": cells.Codes(ScheduleReason.choices, {}),
    "calibrated": readers.NeedsCalibration(),
    "risk_class": readers.RiskClasses(100),
    "ownership": readers.Ownerships(),
    "service_contract": readers.Contracts(200),
    "nomenclature_system": cells.Codes(Nomenclature.choices, {"umdns": "ecri", "emdn": "cnd"}),
    "nomenclature_code": readers.NomenclatureCodes(100),
}
# {field: the field whose column it takes if it finds none of its own}
_STAND_INS = {"name": "type", "department": "location"}
# Programs may read an export by position, so columns that came after version 0.1.0 go last.
_LATER_COLUMNS = [
    "calibrated", "other_tags", "udi", "nomenclature_system", "nomenclature_code", "risk_class",
    "manufacturer_interval_months", "last_inspected_on", "next_inspection_on",
    "calibration_interval_months", "last_calibrated_on", "next_calibration_on",
    "ownership", "service_contract", "contract_ends_on",
]  # fmt: skip
FIRST_COLUMNS = [
    "type" if name == "device_type" else name for name in EDITABLE if name not in _LATER_COLUMNS
]
COLUMNS = [*FIRST_COLUMNS, *_LATER_COLUMNS]
# A doubt about these never stopped a script, so it must not start to.
_LENIENT = {*_LATER_COLUMNS, "inspection_interval_months"} - {"calibrated"}


def _field(name: str) -> Field:
    model_field = Device._meta.get_field("device_type" if name == "type" else name)
    return Field(
        name=name,
        label=getattr(model_field, "verbose_name", name),
        headings=HEADINGS.get(name, ""),
        reader=_READERS.get(name) or cells.reader_for(model_field),
        stand_in=_STAND_INS.get(name, ""),
        patterns=PATTERNS.get(name, ()),
        is_lenient=name in _LENIENT,
        second_of="asset_tag" if name == "other_tags" else "",
    )


IMPORT_ONLY = (
    Field(
        "purchased_on",
        gettext_lazy("bought, if not in service since"),
        HEADINGS["purchased_on"],
        cells.Dates(),
        patterns=PATTERNS["purchased_on"],
    ),
    Field(
        "quantity",
        gettext_lazy("number of devices"),
        HEADINGS["quantity"],
        cells.Numbers(),
        patterns=PATTERNS["quantity"],
    ),
    Field(
        "is_retired",
        gettext_lazy("retired, yes or no"),
        "",
        cells.YES_OR_NO,
        patterns=PATTERNS["is_retired"],
        is_lenient=True,
    ),
)
FIELDS = (*map(_field, COLUMNS), *IMPORT_ONLY)
