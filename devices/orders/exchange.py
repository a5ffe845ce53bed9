"""Importing and exporting work orders."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import numpy as np
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from devices.bulk_edits import write_new
from devices.identifiers import joining_key
from devices.importing.kept_columns import KEPT, with_kept_columns
from devices.importing.kinds import ExportTable, Kind, Task, register
from devices.importing.rows import Row
from devices.models import WorkOrder
from devices.models.orders import ATTEMPTS, InspectionOutcome
from devices.orders import fields, review, services
from devices.orders.causes import cause_classes
from devices.orders.device_lookup import DeviceLookup, DeviceReference, OrderTarget
from devices.orders.heading_patterns import IMPORTANT
from devices.orders.identity import FIELDS, WAYS, identity, match_rows
from devices.orders.joins import Joins
from devices.orders.row_edits import FailureModes, build_edit, new_order, reference_of
from devices.orders.unlisted import retire_unlisted
from devices.units.services import lock_register
from riskweb.accounts.models import Role
from riskweb.accounts.scope import Scope
from riskweb.languages.numbers import local_number

_BLANK = WorkOrder()
_CHUNK_SIZE = 2000
_STRETCH = 20_000
# With more rows than this, their order numbers are not listed in a query.
_MOST_LISTED_IN_QUERY = 5000

_Match = tuple[Row, int]
"""A row, and the id of the stored order that it is, or 0 if it is a new one."""


def _apply(task: Task) -> None:
    """Save the rows as work orders, and give each row its outcome.

    The values of a million rows would take too much memory, so every pass over the rows releases
    each one when it has done with it.
    """
    lock_register()
    scope = task.actor.scope
    rows, references, opening_days = _check_rows(task.rows)
    lookup = DeviceLookup(references, scope)
    for reference in references:
        lookup.place(reference)  # Now, since no query can be made while new orders are stored.
    del references  # Frees their memory for the steps below.
    if scope.is_limited:
        rows = _refuse_other_sites(rows, lookup, scope)
    order_ids = _match_stored_orders(rows, opening_days, lookup, scope)
    modes = FailureModes()
    joins = Joins()
    for start in range(0, len(rows), _STRETCH):
        task.report(0.5 + 0.5 * start / len(rows), _("Saving the work orders"))
        end = start + _STRETCH
        matches = list(zip(rows[start:end], order_ids[start:end], strict=True))
        if not task.is_batch:
            _add_new(task, [row for row, pk in matches if not pk], lookup, modes, joins)
            matches = [(row, pk) for row, pk in matches if pk]
        for first in range(0, len(matches), _CHUNK_SIZE):
            for order in _save_chunk(task, matches[first : first + _CHUNK_SIZE], lookup, modes):
                joins.add(order)
    task.notes.extend(joins.notes())
    if task.options.answer("unlisted") == "retire":
        devices, orders = retire_unlisted(task.actor)
        message = _(
            "Then %(devices)s unlisted devices were added as retired, with %(orders)s orders."
        )
        task.notes.append(
            message % {"devices": local_number(devices), "orders": local_number(orders)}
        )


def _check_rows(rows: list[Row]) -> tuple[list[Row], set[DeviceReference], set[date]]:
    """Return the rows that can be saved, their device references and their opening days."""
    accepted = []
    references = set()
    opening_days = set()
    for row in rows:
        _note_faults(row)
        if row.outcome is None:
            accepted.append(row)
            references.add(reference_of(row))
            opening_days.add(row.values["opened_on"])
        row.release()
    return accepted, references, opening_days


def _note_faults(row: Row) -> None:
    """Refuse the row for a fault in a required field; leave any other faulty cell unknown."""
    values = row.values
    if values.get("outcome") in ATTEMPTS:
        # `settle_not_done` moves it to its own field.
        values = {**values, "outcome": InspectionOutcome.UNKNOWN}
    for name, fault in services.order_faults(_BLANK, values).items():
        if name in services.REQUIRED:
            row.refuse(fault, name)
        else:
            row.doubt(fault, name)


def _refuse_other_sites(rows: list[Row], lookup: DeviceLookup, scope: Scope) -> list[Row]:
    """Refuse the rows that name no device within the scope, and return the others."""
    for row in rows:
        target = lookup.place(reference_of(row))
        if fault := services.target_fault(target, scope):
            row.refuse(fault, "asset_tag")
        row.release()
    return [row for row in rows if row.outcome is None]


def _match_stored_orders(
    rows: list[Row], opening_days: set[date], lookup: DeviceLookup, scope: Scope
) -> list[int]:
    """Return, for each row, the id of the stored order that it is, or 0 for a new order."""
    if not rows:
        return []
    # A row may correct the day of an order within its year.
    year = timedelta(days=366)
    period = (min(opening_days) - year, max(opening_days) + year)
    candidates = scope.narrow(WorkOrder.objects.all()).filter(opened_on__range=period)
    if len(rows) <= _MOST_LISTED_IN_QUERY:
        # No row is an order of another number, unless a person has corrected that.
        numbers = {joining_key(row.values.get("number", "")) for row in rows}
        candidates = candidates.filter(Q(number_key__in=numbers) | Q(corrected__has_key="number"))
    stored: Any = np.fromiter(_stored_identities(candidates), np.dtype((np.int64, 1 + WAYS)))
    if not len(stored):
        return [0] * len(rows)
    in_file: Any = np.fromiter(_row_identities(rows, lookup), np.dtype((np.int64, WAYS)), len(rows))
    return match_rows(in_file, stored=stored[:, 1:], ids=stored[:, 0])


def _row_identities(rows: list[Row], lookup: DeviceLookup) -> Iterator[tuple[int, ...]]:
    for row in rows:
        keys = identity(row.values, lookup.place(reference_of(row)))
        row.release()
        yield keys


def _stored_identities(orders: QuerySet[WorkOrder]) -> Iterator[tuple[int, ...]]:
    """Yield each order's id and identity, and for a corrected order also its earlier identity."""
    records = orders.order_by("pk").values("pk", "corrected", *FIELDS, *OrderTarget._fields)
    for values in records.iterator(_CHUNK_SIZE):
        target = OrderTarget(values["device_id"], values["device_type_id"])
        yield values["pk"], *identity(values, target)
        if values["corrected"]:
            yield values["pk"], *identity(values | values["corrected"], target)


def _add_new(
    task: Task, rows: list[Row], lookup: DeviceLookup, modes: FailureModes, joins: Joins
) -> None:
    """Save rows as new orders. The database stores each while the next are made."""
    task.actor.require(Role.ENGINEER)
    if not rows:
        return
    classes = cause_classes()
    if "failure_mode" in rows[0].columns:
        modes.load()

    def orders() -> Iterator[WorkOrder]:
        for row in rows:
            order = new_order()
            build_edit(row, order, lookup.place(reference_of(row)), modes, classes)
            row.release()
            joins.add(order)
            yield order

    write_new(task.actor, WorkOrder, orders(), len(rows), task.file_name)


def _save_chunk(
    task: Task, matches: list[_Match], lookup: DeviceLookup, modes: FailureModes
) -> list[WorkOrder]:
    """Save some of the rows, and return the orders of those that were not refused."""
    classes = cause_classes()
    orders = WorkOrder.objects.in_bulk([pk for _row, pk in matches if pk])
    if task.is_batch:
        matches = _unmatch_other_devices(matches, orders, lookup, task.actor.scope)
    edits = []
    for row, pk in matches:
        order = orders[pk] if pk else new_order()
        target = lookup.place(reference_of(row))
        edits.append(build_edit(row, order, target, modes, classes))
    services.store(task.actor, filter(None, edits), task.file_name)
    for (row, _pk), edit in zip(matches, edits, strict=True):
        row.record_id = edit.record.pk if edit and task.is_batch else None
        row.release()
    return [edit.record for edit in edits if edit]


def _unmatch_other_devices(
    matches: list[_Match], orders: dict[int, WorkOrder], lookup: DeviceLookup, scope: Scope
) -> list[_Match]:
    """Return the matches, with a row made a new order if its match is on another device.

    One order number may cover several devices. Over the API they may come in separate batches,
    and a later one must not take over the record of the first.
    """
    numbers = [joining_key(row.values["number"]) for row, _pk in matches]
    numbered = scope.narrow(WorkOrder.objects.filter(number_key__in=numbers, void=False))
    numbers_in_use = set(numbered.values_list("number_key", flat=True))
    checked = []
    for (row, pk), number in zip(matches, numbers, strict=True):
        if pk and _may_update(orders[pk], lookup.place(reference_of(row))):
            checked.append((row, pk))
            continue
        if number in numbers_in_use:
            reason = _(
                "An order on another device or in another year has this number too. Both are "
                "kept; if this corrects it, void the other."
            )
            row.warn(reason, "number")
        checked.append((row, 0))
    return checked


def _may_update(order: WorkOrder, target: OrderTarget) -> bool:
    """Tell whether a row about this target may be the stored order."""
    if order.placed_by_person or order.corrected:
        # A person may have moved the order away from the device that the row still names.
        return True
    if order.device_id is None or target.device_id is None:
        return True
    return order.device_id == target.device_id


def orders_table(orders: QuerySet[WorkOrder]) -> ExportTable:
    """Return the export of these orders, with the columns that they have kept from files."""
    return with_kept_columns(WORK_ORDERS, orders, export_orders(orders, KEPT))


def export_orders(orders: QuerySet[WorkOrder], *more: str) -> Iterator[list[Any]]:
    """Yield a row for each order, with its device's own tag and serial number if it has either."""
    columns = [f"{name}__name" if name == "failure_mode" else name for name in services.EDITABLE]
    records = orders.order_by("pk").values_list(
        "device__asset_tag", "device__serial_number", *columns, *more
    )
    for device_tag, device_serial, number, tag, serial, *rest in records.iterator(_CHUNK_SIZE):
        if device_tag or device_serial:
            yield [number, device_tag, device_serial, *rest]
        else:
            yield [number, tag, serial, *rest]


WORK_ORDERS = register(
    Kind(
        key="work-orders",
        label=gettext_lazy("Work orders"),
        role=Role.ENGINEER,
        fields=fields.FIELDS,
        import_only=(review.SECOND_TAG,),
        first_columns=fields.FIRST_COLUMNS,
        needs=[DeviceReference._fields, ("opened_on",), ("kind",)],
        identifying=("number", *DeviceReference._fields, "opened_on"),
        apply=_apply,
        export=lambda actor: export_orders(actor.scope.narrow(WorkOrder.objects.all())),
        export_with_kept=lambda actor: orders_table(actor.scope.narrow(WorkOrder.objects.all())),
        judge_columns=review.judge_columns,
        review=review.review,
        important=IMPORTANT,
    )
)
