"""A list of visits to fill in, and importing it back. A row is one visit or one attempt."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from devices.importing import cells
from devices.importing.kinds import Field, Kind, Task, register
from devices.importing.rows import Row
from devices.models import Device, Outcome
from devices.orders.device_lookup import DeviceLookup, DeviceReference
from devices.orders.headings import HEADINGS, NOT_DONE, OUTCOMES
from devices.orders.services import save_order
from engine.inspection.levelling import DAYS_IN_A_MONTH
from maintenance.fleet.visits import carried_out
from maintenance.inspections.checklist import kept_device
from maintenance.inspections.recording import ATTEMPTS, Entry, record
from maintenance.models import Booking, Inspection, Result
from maintenance.routines.lookup import Routines
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role

_NOT_DONE = "not-done"
_RESULTS = cells.Codes(
    [
        *(choice for choice in Result.choices if choice[0] != Result.FAULT),
        (_NOT_DONE, gettext_lazy("Not done")),
    ],
    {
        **{name: OUTCOMES[name] for name in ("passed", "failed")},
        **{name: NOT_DONE[name] for name in ("not-found", "in-use")},
        _NOT_DONE: f"{NOT_DONE['open'].strip()}, no realizado, não realizado, non fait",
        "done": "completed, hecho, realizado, ejecutado, feito, executado, fait, effectué",
    },
)
_FIELDS = (
    Field("riskweb_id", gettext_lazy("the device’s id in RiskWeb"), "", cells.Numbers(0)),
    Field("asset_tag", gettext_lazy("asset tag"), HEADINGS["asset_tag"], cells.Identifiers(100)),
    Field(
        "serial_number",
        gettext_lazy("serial number"),
        HEADINGS["serial_number"],
        cells.Identifiers(200),
    ),
    Field("name", gettext_lazy("name, which is not imported"), "", cells.CutTexts(500)),
    Field("place", gettext_lazy("place, which is not imported"), "", cells.CutTexts(1000)),
    Field("planned", gettext_lazy("planned day, which is not imported"), "", cells.CutTexts(100)),
    Field(
        "done_on",
        gettext_lazy("done on"),
        "date done, date, inspected on, completed on, fecha, data, date réalisée",
        cells.Dates(),
    ),
    Field(
        "result",
        gettext_lazy("result"),
        f"outcome, resultado, résultat, {HEADINGS['outcome']}",
        _RESULTS,
    ),
    Field(
        "hours",
        gettext_lazy("hours of work"),
        "labour hours, horas, heures",
        cells.Numbers(units=cells.HOURS),
    ),
    Field("person", gettext_lazy("done by"), HEADINGS["person"], cells.Texts(400)),
    Field(
        "note",
        gettext_lazy("note"),
        "notes, comment, remarks, observaciones, observações, remarques",
        cells.Texts(4000, lines=True),
    ),
)
# Two visits with one result that lie this near are taken for one.
_NEAR_DAYS = 31
# {a field of the file: the work order's field}, for those that a later file may correct
_CORRECTABLE = {"hours": "labour_hours", "person": "person"}


def _apply(task: Task) -> None:
    """Record each row that is filled in. A visit is known by its device, its day and its result."""
    rows = [row for row in task.rows if _is_ready(row)]
    lookup = DeviceLookup(map(_reference, rows), task.actor.scope)
    routines = Routines()
    # In the order of time, so that a retest comes after its failure.
    rows.sort(key=lambda row: (row.values["done_on"], row.values.get("result") == Result.PASSED))
    placed = [(row, device) for row in rows if (device := _device_of(row, lookup, task.actor))]
    in_the_file = {(device.pk, *_day_and_result(row)) for row, device in placed}
    for number, (row, device) in enumerate(placed):
        task.report(number / len(placed), _("Recording the inspections"))
        try:
            with transaction.atomic():
                row.outcome = _save_row(task.actor, device, row, routines, in_the_file)
        except ValidationError as error:
            name = next(iter(getattr(error, "error_dict", "")), "")
            name = "done_on" if name == "day" else name
            row.refuse(" ".join(error.messages), name if INSPECTIONS.field(name) else "")
    if not rows and all(row.outcome == Outcome.SKIPPED for row in task.rows):
        task.notes.append(_("No row has a day and a result, so nothing was recorded."))


def _is_ready(row: Row) -> bool:
    """Return whether the row says that something was done. Otherwise skip or refuse it."""
    if row.values.get("result") == _NOT_DONE:
        row.skip(_("It was not done."))
        return False
    if "done_on" in row.values:
        return True
    if row.values.keys() & {"result", "hours"} or any(
        each.field == "done_on" for each in row.remarks
    ):
        row.refuse(_("Give the day on which it was done."), "done_on")
    else:
        row.skip(_("It is not filled in."))
    return False


def _reference(row: Row) -> DeviceReference:
    return DeviceReference(row.values.get("asset_tag", ""), row.values.get("serial_number", ""))


def _device_of(row: Row, lookup: DeviceLookup, actor: Actor) -> Device | None:
    """Return the row's device, or refuse the row."""
    named = lookup.place(_reference(row)).device_id
    pk = min(row.values.get("riskweb_id") or named or 0, 2**62)
    device = actor.scope.narrow(Device.objects.filter(pk=int(pk))).first()
    if device is None:
        row.refuse(_("No single device of yours has this id, tag or serial number."), "asset_tag")
        return None
    # An id from another instance, or a column that was sorted alone, would credit another device.
    tag, serial, _name = _reference(row).keys
    given, own = (tag, device.tag_key) if tag else (serial, device.serial_key)
    if given and given.lstrip("0") != own.lstrip("0") and named != kept_device(device).pk:
        row.refuse(_("The device with this id has another tag or serial number."), "asset_tag")
        return None
    return kept_device(device)


def _day_and_result(row: Row) -> tuple[date, str]:
    return row.values["done_on"], row.values.get("result", Result.DONE.value)


def _save_row(
    actor: Actor, device: Device, row: Row, routines: Routines, in_the_file: set[Any]
) -> Outcome:
    values = row.values
    day, result = _day_and_result(row)
    same_day = Inspection.objects.filter(order__device=device, order__opened_on=day)
    if stored := list(same_day.filter(result=result).select_related("order")):
        return _correct(actor, stored, row)
    if result == Result.DONE and carried_out(day).filter(device=device, closed_on=day).exists():
        return Outcome.UNCHANGED
    _require_no_rival(device, day, result, in_the_file)
    if "result" not in values:
        row.warn(_("Without a result it counts as an inspection, but is no evidence."), "result")
    entry = Entry(
        key=f"list {day} {result}",
        result=result,
        day=day,
        **{name: values[name] for name in ("hours", "person", "note") if name in values},
    )
    return Outcome.of(created=record(actor, device, entry, routines).is_new, changed=False)


def _require_no_rival(device: Device, day: date, result: str, in_the_file: set[Any]) -> None:
    """Raise if the row looks like a recorded visit with its result or its day changed."""
    booking = Booking.objects.in_force().filter(device=device).first()
    half_an_interval = (
        booking.months * DAYS_IN_A_MONTH / 2 if booking and booking.months else _NEAR_DAYS
    )
    near = timedelta(days=min(_NEAR_DAYS, half_an_interval))
    visits = (
        Inspection.objects.counted()
        .filter(order__device=device)
        .exclude(result__in=[*ATTEMPTS, Result.FAULT])
    )
    rivals = visits.filter(
        Q(order__opened_on=day) | Q(result=result, order__opened_on__range=(day - near, day + near))
    )
    for rival in rivals.select_related("order"):
        if (device.pk, rival.order.opened_on, rival.result) not in in_the_file:
            message = _(
                "“%(result)s” is already recorded for %(day)s. To replace it, void that work order "
                "first. To add to it, give both in one file."
            )
            facts = {
                "result": rival.get_result_display(),
                "day": date_format(rival.order.opened_on),
            }
            raise ValidationError({"result": message % facts})


def _correct(actor: Actor, stored: list[Inspection], row: Row) -> Outcome:
    """Give a visit that is already recorded the row's hours and person."""
    if row.values.get("note") not in (None, *(each.note for each in stored)):
        row.warn(_("This inspection is already recorded. Add the note to its work order."), "note")
    given = {field: row.values[name] for name, field in _CORRECTABLE.items() if name in row.values}
    for inspection in stored:
        if all(getattr(inspection.order, name) == value for name, value in given.items()):
            return Outcome.UNCHANGED
    save_order(actor, stored[0].order, given)
    return Outcome.UPDATED


def device_cells(device: Device, planned: date | None = None) -> list[Any]:
    """Return the cells of a row that come before those to fill in."""
    return [device.pk, device.asset_tag, device.serial_number, device.label, device.place, planned]


def _export(actor: Actor) -> Iterator[list[Any]]:
    visits = actor.scope.narrow(Inspection.objects.counted()).exclude(result=Result.FAULT)
    for visit in visits.select_related("order__device__site").order_by("pk").iterator(2000):
        order = visit.order
        if order.device:
            done = [order.opened_on, visit.result, order.labour_hours, order.person, visit.note]
            yield [*device_cells(order.device), *done]


INSPECTIONS = register(
    Kind(
        key="inspections",
        label=gettext_lazy("A filled-in list of inspections"),
        role=Role.ENGINEER,
        fields=_FIELDS,
        needs=[("riskweb_id", "asset_tag", "serial_number"), ("done_on",), ("result",)],
        identifying=("riskweb_id", "asset_tag", "serial_number", "done_on", "result"),
        apply=_apply,
        export=_export,
    )
)
