"""Work orders to and from files."""

from collections.abc import Callable, Iterator
from datetime import date, timedelta
from functools import cached_property, partial
from typing import Any

import numpy as np
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from devices.bulk_edits import Edit, drop_corrected
from devices.identifiers import joining_key
from devices.importing import cells
from devices.importing.kinds import Field, Kind, Task, register
from devices.importing.rows import Row
from devices.models import Device, FailureMode, OrderKind, Outcome, WorkOrder
from devices.orders import services
from devices.orders.device_lookup import DeviceLookup, DeviceReference, OrderTarget
from devices.orders.headings import HEADINGS, KINDS, NO_FAULT
from devices.orders.identity import FIELDS, WAYS, identity, match_rows
from devices.units.services import lock_register
from riskweb.accounts.models import Role
from riskweb.accounts.scope import Scope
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
# Given by position, defaults cost a third of what they do by name.
_new_order: Callable[[], WorkOrder] = partial(
    WorkOrder, *(getattr(_BLANK, each.attname) for each in WorkOrder._meta.concrete_fields)
)  # type: ignore[misc]
_BATCH, _FEW = 2000, 5000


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


def _naming(row: Row) -> DeviceReference:
    get = row.values.get
    return DeviceReference(get("asset_tag", ""), get("serial_number", ""), get("device_name", ""))


def _apply(task: Task) -> None:
    lock_register()
    rows, namings, days = [], set[DeviceReference](), set[date]()
    for row in task.rows:
        _check(row)
        if row.outcome is None:
            rows.append(row)
            namings.add(_naming(row))
            days.add(row.values["opened_on"])
        row.release()
    joiner, scope = DeviceLookup(namings, task.actor.scope), task.actor.scope
    del namings
    for row in rows if scope.is_limited else ():
        if fault := services.target_fault(joiner.place(_naming(row)), scope):
            row.refuse(fault, "asset_tag")
        row.release()
    rows = [row for row in rows if row.outcome is None]
    known, modes = _known(scope.narrow(WorkOrder.objects.all()), rows, days, joiner), _Modes()
    for start in range(0, len(rows), _BATCH):
        task.report(0.5 + 0.5 * start / len(rows), _("Saving the work orders"))
        batch = list(zip(rows[start : start + _BATCH], known[start : start + _BATCH], strict=True))
        orders = WorkOrder.objects.in_bulk([pk for _row, pk in batch if pk])
        if task.is_batch:
            batch = _without_surprises(batch, orders, joiner, scope)
        edits = [
            _edit(row, orders[pk] if pk else _new_order(), joiner.place(_naming(row)), modes)
            for row, pk in batch
        ]
        services.store(task.actor, filter(None, edits), task.file_name)
        for (row, _pk), edit in zip(batch, edits, strict=True):
            row.record_id = edit.record.pk if edit and task.is_batch else None
            row.release()


def _without_surprises(
    batch: list[tuple[Row, int]], orders: dict[int, WorkOrder], joiner: DeviceLookup, scope: Scope
) -> list[tuple[Row, int]]:
    """An order's other devices may come in another batch, so none takes over the first's record."""
    numbers = [joining_key(row.values["number"]) for row, _pk in batch]
    used = scope.narrow(WorkOrder.objects.filter(number_key__in=numbers, void=False))
    in_use, settled = set(used.values_list("number_key", flat=True)), []
    for (row, pk), number in zip(batch, numbers, strict=True):
        devices = {joiner.place(_naming(row)).device_id, pk and orders[pk].device_id}
        is_same = pk and (
            len(devices - {None}) < 2 or orders[pk].placed_by_person or orders[pk].corrected
        )
        if not is_same and number in in_use:
            reason = _(
                "An order on another device or in another year has this number too. Both are "
                "kept; if this corrects it, void the other."
            )
            row.warn(reason, "number")
        settled.append((row, pk if is_same else 0))
    return settled


def _check(row: Row) -> None:
    """A fault in what an order must have refuses the row; any other leaves its cell unknown."""
    for name, fault in services.order_faults(_BLANK, row.values).items():
        if name in services.REQUIRED:
            row.refuse(fault, name)
        else:
            row.doubt(fault, name)


def _known(
    among: QuerySet[WorkOrder], rows: list[Row], days: set[date], joiner: DeviceLookup
) -> list[int]:
    """The id of the order that each row is, or 0."""
    if not rows:
        return []
    year = timedelta(days=366)
    near = among.filter(opened_on__range=(min(days) - year, max(days) + year))
    if len(rows) <= _FEW:
        # No row is an order of another number, unless a person has corrected that.
        numbers = {joining_key(row.values.get("number", "")) for row in rows}
        near = near.filter(Q(number_key__in=numbers) | Q(corrected__has_key="number"))
    stored: Any = np.fromiter(_stored(near), np.dtype((np.int64, 1 + WAYS)))
    if not len(stored):
        return [0] * len(rows)

    def of_row(row: Row) -> tuple[int, ...]:
        found = identity(row.values, joiner.place(_naming(row)))
        row.release()
        return found

    listed: Any = np.fromiter(map(of_row, rows), np.dtype((np.int64, WAYS)), len(rows))
    return match_rows(listed, stored[:, 1:], stored[:, 0])


def _stored(orders: QuerySet[WorkOrder]) -> Iterator[tuple[int, ...]]:
    """Id and identity, as each is and as it was before any correction."""
    for values in (
        orders.order_by("pk")
        .values("pk", "corrected", *FIELDS, *OrderTarget._fields)
        .iterator(_BATCH)
    ):
        place = OrderTarget(values["device_id"], values["device_type_id"])
        yield values["pk"], *identity(values, place)
        if values["corrected"]:
            yield values["pk"], *identity(values | values["corrected"], place)


class _Modes:
    @cached_property
    def by_id(self) -> dict[int | None, FailureMode]:
        return {each.pk: each for each in FailureMode.objects.only("name", "device_type")}

    @cached_property
    def _by_name(self) -> dict[tuple[int | None, str], FailureMode]:
        return {(each.device_type_id, key(each.name)): each for each in self.by_id.values()}

    @cached_property
    def _types(self) -> dict[int, int | None]:
        return dict(Device.objects.values_list("pk", "device_type"))

    def named(self, name: str, place: OrderTarget) -> FailureMode | None:
        type_id = self._types[place.device_id] if place.device_id else place.device_type_id
        return self._by_name.get((type_id, key(name)))


def _edit(row: Row, order: WorkOrder, place: OrderTarget, modes: _Modes) -> Edit | None:
    values, stored_place = dict(row.values), OrderTarget(order.device_id, order.device_type_id)
    if key(values.get("cause", "")) in _NO_FAULT:
        values.setdefault("no_fault_found", True)
    if order.failure_mode_id:
        order.failure_mode = modes.by_id[order.failure_mode_id]
    row.note_kept(drop_corrected(order, values))
    naming = {name: values[name] for name in DeviceReference._fields if name in values}
    if order.pk and (
        all(getattr(order, name) == text for name, text in naming.items())
        or (any(place) and place == stored_place)
    ):
        place = stored_place
        values = {name: value for name, value in values.items() if name not in naming}
    else:
        values |= {**place._asdict(), "placed_by_person": False}
    if (name := values.pop("failure_mode", None)) and name != str(order.failure_mode):
        if mode := modes.named(name, place):
            values["failure_mode"] = mode
        else:
            row.doubt(_("The device’s type has no failure mode of this name."), "failure_mode")
    if order.pk and (fault := services.order_faults(order, values).get("opened_on")):
        row.refuse(fault, "opened_on")
        return None
    edit = Edit.of(order, values)
    row.outcome = Outcome.of(created=edit.created, changed=bool(edit.difference))
    return edit


def export_orders(orders: QuerySet[WorkOrder]) -> Iterator[list[Any]]:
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
        needs=[DeviceReference._fields, ("opened_on",), ("kind",)],
        identifying=("number", *DeviceReference._fields, "opened_on"),
        apply=_apply,
        export=lambda actor: export_orders(actor.scope.narrow(WorkOrder.objects.all())),
    )
)
