"""What one row of a file does to a work order."""

from functools import cached_property
from typing import Any

from django.db.models.base import ModelState
from django.utils.translation import gettext as _

from devices.bulk_edits import Edit, drop_corrected
from devices.importing.kept_columns import merge_kept
from devices.importing.rows import Row
from devices.models import Device, FailureMode, Outcome, WorkOrder
from devices.models.orders import InspectionOutcome
from devices.orders import services
from devices.orders.causes import cause_key
from devices.orders.device_lookup import DeviceReference, OrderTarget
from devices.orders.headings import NO_FAULT
from devices.orders.not_done_column import settle_not_done
from devices.orders.outcome_column import settle_outcome
from riskweb.text import key

_NO_FAULT = frozenset(map(key, NO_FAULT.split(",")))
_DEFAULTS = vars(WorkOrder())


def new_order() -> WorkOrder:
    """Return a blank order, in a tenth of the time that its constructor takes."""
    order = WorkOrder.__new__(WorkOrder)
    order.__dict__ = {**_DEFAULTS, "_state": ModelState(), "corrected": {}}
    return order


def reference_of(row: Row) -> DeviceReference:
    get = row.values.get
    return DeviceReference(get("asset_tag", ""), get("serial_number", ""), get("device_name", ""))


class FailureModes:
    """The failure modes, read from the database only once a row needs them."""

    @cached_property
    def by_id(self) -> dict[int | None, FailureMode]:
        return {mode.pk: mode for mode in FailureMode.objects.only("name", "device_type")}

    @cached_property
    def _by_type_and_name(self) -> dict[tuple[int | None, str], FailureMode]:
        return {(mode.device_type_id, key(mode.name)): mode for mode in self.by_id.values()}

    @cached_property
    def _type_of_device(self) -> dict[int, int | None]:
        return dict(Device.objects.values_list("pk", "device_type"))

    def load(self) -> None:
        """Read them now, for a caller that can make no query later."""
        _loaded = (self._by_type_and_name, self._type_of_device)

    def named(self, name: str, target: OrderTarget) -> FailureMode | None:
        """Return the failure mode of this name that the target's type has, if any."""
        type_id = target.device_type_id
        if target.device_id:
            type_id = self._type_of_device[target.device_id]
        return self._by_type_and_name.get((type_id, key(name)))


def build_edit(
    row: Row, order: WorkOrder, target: OrderTarget, modes: FailureModes, classes: dict[str, str]
) -> Edit | None:
    """Set the row's values on the order, without saving. Return None if the row is refused."""
    values = dict(row.values)
    if "cause" in values and key(values["cause"]) in _NO_FAULT:
        values.setdefault("no_fault_found", True)
    settle_not_done(order, values)
    if values.get("outcome") == InspectionOutcome.UNKNOWN:
        # Like an empty cell, it takes away nothing that is known.
        del values["outcome"]
    if order.failure_mode_id:
        # Saves a query for each order when its mode is read below.
        order.failure_mode = modes.by_id[order.failure_mode_id]
    if order.corrected:
        row.note_kept(drop_corrected(order, values))
    merge_kept(order, values)
    if values.get("cause", order.cause) != order.cause:
        values.setdefault("cause_class", classes.get(cause_key(values["cause"]), ""))

    if order.pk and _names_same_device(order, values, target):
        target = OrderTarget(order.device_id, order.device_type_id)
        for name in DeviceReference._fields:
            values.pop(name, None)
    else:
        values["device_id"] = target.device_id
        values["device_type_id"] = target.device_type_id
        values["placed_by_person"] = False

    mode_name = values.pop("failure_mode", None)
    if mode_name and mode_name != str(order.failure_mode):
        if mode := modes.named(mode_name, target):
            values["failure_mode"] = mode
        else:
            row.doubt(_("The device’s type has no failure mode of this name."), "failure_mode")

    # The row's dates were checked alone. They must also fit those that the order already has.
    if order.pk and (fault := services.order_faults(order, values).get("opened_on")):
        row.refuse(fault, "opened_on")
        return None
    settle_outcome(row, order, values)
    edit = Edit.of(order, values)
    row.outcome = Outcome.of(created=edit.created, changed=bool(edit.difference))
    return edit


def _names_same_device(order: WorkOrder, values: dict[str, Any], target: OrderTarget) -> bool:
    """Tell whether the values name the order's device, in the same words or in others."""
    given = [name for name in DeviceReference._fields if name in values]
    if all(getattr(order, name) == values[name] for name in given):
        return True
    return any(target) and target == (order.device_id, order.device_type_id)
