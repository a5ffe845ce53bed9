"""Telling from a table's headings what kind of record it holds."""

from typing import IO

from devices.importing.kinds import KINDS, Kind
from devices.importing.mapping import is_running_number, map_columns
from devices.importing.options import Options
from devices.importing.tables import Table, find_tables

DEVICES = "devices"
ORDERS = "work-orders"
_DATES = {"opened_on", "closed_on"}
_OF_AN_ORDER = {*_DATES, "number", "kind", "cause", "outcome", "downtime_hours"}
_ROWS_TRIED = 100


def order_columns(table: Table) -> list[str]:
    """Return the headings that make a table look like work orders, or none if it does not.

    Orders also name their device, its make and its place, so they would pass for an inventory.
    """
    of_devices = set(map_columns(KINDS[DEVICES], table, {}).values())
    of_orders = {
        name: column
        for name, column in map_columns(KINDS[ORDERS], table, {}).items()
        if name in _OF_AN_ORDER and column not in of_devices and table.first_cells(column)
    }
    # An inventory may well have a running number and the day of a service.
    if "number" in of_orders and is_running_number(table, of_orders["number"]):
        del of_orders["number"]
    columns = sorted(set(of_orders.values()))
    if len(columns) < 2 or _DATES.isdisjoint(of_orders):
        return []
    return [table.headings[column] for column in columns]


def guess_kind(file: IO[bytes]) -> Kind:
    """Return the kind whose export a file is, or work orders if it looks so, or else devices."""
    table = find_tables(KINDS[DEVICES], file, Options(), most_rows=_ROWS_TRIED)[0]
    for kind in KINDS.values():
        if kind.is_export(table.headings):
            return kind
    return KINDS[ORDERS if order_columns(table) else DEVICES]
