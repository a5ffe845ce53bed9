"""The fields of a file of work orders, and how each is read."""

from typing import Any

from django.utils.translation import gettext_lazy

from devices.importing import cells
from devices.importing.kinds import Field
from devices.models import CauseClass, OrderKind, WorkOrder
from devices.orders.heading_patterns import PATTERNS
from devices.orders.headings import HEADINGS, KINDS
from devices.orders.not_done_column import NotDoneReader
from devices.orders.outcome_column import OutcomeReader
from devices.orders.review import SECOND_TAG
from devices.orders.services import EDITABLE
from devices.orders.void_column import VoidReader
from devices.units.readers import Names

_READERS: dict[str, cells.Reader] = {
    "number": cells.Identifiers(100),
    # These only look a device up. One that a spreadsheet has rounded finds none, and then the
    # order shows among those that wait.
    "asset_tag": cells.Identifiers(100, warn=False),
    "serial_number": cells.Identifiers(200, warn=False),
    "device_name": Names(500),
    "kind": cells.Codes(OrderKind.choices, KINDS),
    "downtime_hours": cells.Numbers(units=cells.HOURS),
    "labour_hours": cells.Numbers(units=cells.HOURS),
    "failure_mode": cells.Texts(300),
    "outcome": OutcomeReader(),
    "void": VoidReader(),
    "not_done": NotDoneReader(),
    **dict.fromkeys(("cost", "labour_cost", "parts_cost"), cells.Money()),
    "cause_class": cells.Codes(CauseClass.choices, {}),
}
# Version 0.1.0 exported the columns before this one.
FIRST_COLUMNS = EDITABLE.index("outcome")
# A doubt about these never stopped a script, so it must not start to.
_LENIENT = ("labour_hours", "due_on", "cause_class", "hours_open", "person", "not_done")


def _field(name: str) -> Field:
    model_field: Any = WorkOrder._meta.get_field(name)
    return Field(
        name,
        model_field.verbose_name,
        HEADINGS[name],
        _READERS.get(name) or cells.reader_for(model_field),
        stand_in="closed_on" if name == "opened_on" else "",
        patterns=PATTERNS.get(name, ()),
        is_lenient=name in _LENIENT,
    )


FIELDS = (
    *map(_field, EDITABLE),
    Field(
        SECOND_TAG,
        gettext_lazy("second tag"),
        "",
        _READERS["asset_tag"],
        is_lenient=True,
        second_of="asset_tag",
    ),
)
