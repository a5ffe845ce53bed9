"""Work orders to and from files."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from devices.importing import cells
from devices.importing.kinds import Field, Kind, Task, register
from devices.importing.rows import Row
from devices.models import Device, FailureMode, OrderKind, Outcome, WorkOrder
from devices.orders import services
from devices.orders.headings import HEADINGS, KINDS, NO_FAULT
from devices.orders.identity import FIELDS, Identity, match_rows
from devices.orders.joining import Joiner, Naming, Place
from devices.units.services import hold_register
from devices.writing import Edit, drop_corrected
from riskweb.accounts.models import Role
from riskweb.text import key

_READERS: dict[str, cells.Reader] = {
    "number": cells.Identifiers(100),
    # These only look a device up. One that a spreadsheet has rounded finds none, and then the
    # order shows among those that wait.
    "asset_tag": cells.Identifiers(100, warn=False),
    "serial_number": cells.Identifiers(200, warn=False),
    "kind": cells.Codes(OrderKind.choices, KINDS),
    "downtime_hours": cells.Numbers(units=cells.HOURS),
    "failure_mode": cells.Texts(300),
}
_NO_FAULT = frozenset(map(key, NO_FAULT.split(",")))
_BLANK = WorkOrder()
_BATCH = 5000


def _field(name: str) -> Field:
    model_field: Any = WorkOrder._meta.get_field(name)
    reader = _READERS.get(name) or cells.reader_for(model_field)
    return Field(
        name,
        model_field.verbose_name,
        HEADINGS[name],
        reader,
        "closed_on" if name == "opened_on" else "",
    )


def _naming(row: Row) -> Naming:
    return Naming(*(row.values.get(name, "") for name in Naming._fields))


def _apply(task: Task) -> None:
    hold_register()
    for row in task.rows:
        _check(row)
    rows = [row for row in task.rows if row.outcome is None]
    joiner = Joiner(map(_naming, rows))
    places = [joiner.place(_naming(row)) for row in rows]
    known = match_rows(
        [Identity.of(row.values, place) for row, place in zip(rows, places, strict=True)],
        _stored(rows),
    )
    modes = _Modes() if any("failure_mode" in row.values for row in rows) else None
    for start in range(0, len(rows), _BATCH):
        task.report(0.5 + 0.5 * start / len(rows), _("Saving the work orders"))
        positions = range(start, min(start + _BATCH, len(rows)))
        orders = WorkOrder.objects.select_related("failure_mode").in_bulk(
            [known[each] for each in positions if each in known]
        )
        edits = [
            _edit(
                rows[each],
                orders[known[each]] if each in known else WorkOrder(),
                places[each],
                modes,
            )
            for each in positions
        ]
        services.store(task.actor, filter(None, edits), task.file_name)


def _check(row: Row) -> None:
    """A fault in what an order must have refuses the row; any other leaves its cell unknown."""
    checked = {name: value for name, value in row.values.items() if name != "failure_mode"}
    for name, fault in services.faults(_BLANK, checked).items():
        if name in services.REQUIRED:
            row.refuse(fault, name)
        else:
            row.doubt(fault, name)
    if key(row.values.get("cause", "")) in _NO_FAULT:
        row.values.setdefault("no_fault_found", True)


def _stored(rows: list[Row]) -> list[tuple[int, Identity]]:
    """The orders that these rows could be, as they are and as they were before any correction."""
    if not rows:
        return []
    days, year = [row.values["opened_on"] for row in rows], timedelta(days=366)
    near = WorkOrder.objects.filter(opened_on__range=(min(days) - year, max(days) + year))
    found = []
    for values in (
        near.order_by("pk").values("pk", "corrected", *FIELDS, *Place._fields).iterator(_BATCH)
    ):
        place = Place(values["device_id"], values["device_type_id"])
        found.append((values["pk"], Identity.of(values, place)))
        if values["corrected"]:
            found.append((values["pk"], Identity.of(values | values["corrected"], place)))
    return found


class _Modes:
    def __init__(self) -> None:
        self._modes = {
            (each.device_type_id, key(each.name)): each for each in FailureMode.objects.all()
        }
        self._types = dict(Device.objects.values_list("pk", "device_type"))

    def named(self, name: str, place: Place) -> FailureMode | None:
        type_id = self._types[place.device_id] if place.device_id else place.device_type_id
        return self._modes.get((type_id or 0, key(name)))


def _edit(row: Row, order: WorkOrder, place: Place, modes: _Modes | None) -> Edit | None:
    values, stored_place = dict(row.values), Place(order.device_id, order.device_type_id)
    row.note_kept(drop_corrected(order, values))
    naming = {name: values[name] for name in Naming._fields if name in values}
    as_filed = all(getattr(order, name) == text for name, text in naming.items())
    if order.pk and (as_filed or (any(place) and place == stored_place)):
        place = stored_place
        values = {name: value for name, value in values.items() if name not in naming}
    else:
        values |= {**place._asdict(), "placed_by_person": False}
    if modes and (name := values.pop("failure_mode", None)) and name != str(order.failure_mode):
        if mode := modes.named(name, place):
            values["failure_mode"] = mode
        else:
            row.doubt(_("The device’s type has no failure mode of this name."), "failure_mode")
    if order.pk and (fault := services.faults(order, values).get("opened_on")):
        row.refuse(fault, "opened_on")
        return None
    edit = Edit.of(order, values)
    row.outcome = Outcome.of(created=edit.created, changed=bool(edit.difference))
    return edit


def export_orders(orders: QuerySet[WorkOrder] | None = None) -> Iterator[list[Any]]:
    orders = WorkOrder.objects.all() if orders is None else orders
    columns = [f"{name}__name" if name == "failure_mode" else name for name in services.EDITABLE]
    listed = orders.order_by("pk").values_list(
        "device__asset_tag", "device__serial_number", *columns
    )
    for tag, serial, number, filed_tag, filed_serial, *rest in listed.iterator(_BATCH):
        yield [number, *((tag, serial) if tag or serial else (filed_tag, filed_serial)), *rest]


WORK_ORDERS = register(
    Kind(
        key="work-orders",
        label=gettext_lazy("Work orders"),
        role=Role.ENGINEER,
        fields=tuple(map(_field, services.EDITABLE)),
        needs=[Naming._fields, ("opened_on",), ("kind",)],
        identifying=("number", *Naming._fields, "opened_on"),
        apply=_apply,
        export=export_orders,
    )
)
