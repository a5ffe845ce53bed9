"""The calendar as files: a table, a list of changes for a maintenance system, and iCalendar."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import icalendar
from django.core.exceptions import ValidationError
from django.http import HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from maintenance.calendar.placing import visits_from
from riskweb.documents.tables import attachment, download
from riskweb.languages.numbers import local_number
from riskweb.text import tidy

# {heading: field}
_DEVICE = {
    "asset_tag": "device__asset_tag",
    "serial_number": "device__serial_number",
    "name": "device__name",
}
_PLACE = {"site": "device__site__name", "department": "device__department"}
TABLE = {
    **_DEVICE,
    "type": "device__device_type__name",
    **_PLACE,
    "location": "device__location",
    **{name: name for name in ("guard", "months", "basis", "hours", "done_by")},
    **{name: name for name in ("last_on", "due_on", "planned_on", "visit_months")},
}
CHANGES = {
    "asset_tag": "device__asset_tag",
    "old_months": "register_months",
    "new_months": "months",
    "next_due_on": "planned_on",
    **_DEVICE,
    "basis": "basis",
}
MOST_IN_ICALENDAR = 20_000
_MOST_LISTED_IN_AN_EVENT = 100


def export_calendar(bookings: Any, wanted: str, name: str, today: date) -> HttpResponseBase:
    """Return the file that `wanted` names: "xlsx", "csv", "ics", "changes" or "changes-xlsx"."""
    if wanted == "ics":
        if bookings.count() > MOST_IN_ICALENDAR:
            message = _("An iCalendar file takes at most %(n)s devices. Choose a site first.")
            raise ValidationError(message % {"n": local_number(MOST_IN_ICALENDAR)})
        return attachment(name, "ics", as_icalendar(bookings, name, today))
    if wanted.startswith("changes"):
        extension = wanted.removeprefix("changes-")
        return download(
            f"{name}-changes", extension, list(CHANGES), _rows(bookings.changes(), CHANGES)
        )
    return download(name, wanted, list(TABLE), _rows(bookings, TABLE))


def _rows(bookings: Any, columns: dict[str, str]) -> Iterator[list[Any]]:
    for row in bookings.values_list(*columns.values()).iterator():
        yield list(map(plain_number, row))


def plain_number(cell: Any) -> Any:
    """Return a whole number without its decimals, and any other cell as it is."""
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def as_icalendar(bookings: Any, name: str, today: date) -> bytes:
    """Return an all-day event for each department's visits of each day in the coming year."""
    rounds: dict[tuple[date, str], list[tuple[str, float]]] = defaultdict(list)
    rows = bookings.exclude(planned_on=None).values_list(
        "planned_on", "months", "hours", "device__name", "device__asset_tag", *_PLACE.values()
    )
    for planned, months, hours, device_name, tag, site, department in rows.iterator():
        place = tidy(", ".join(filter(None, [department, site])))
        device = tidy(" · ".join(filter(None, [device_name, tag])))
        for day in visits_from(planned, months, today):
            rounds[day, place].append((device, hours))

    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//RiskWeb//Calendar//EN")
    calendar.add("version", "2.0")
    for (day, place), visits in sorted(rounds.items()):
        calendar.add_component(_event(name, day, place, visits))
    return calendar.to_ical()


def _event(name: str, day: date, place: str, visits: list[tuple[str, float]]) -> icalendar.Event:
    count = len(visits)
    title = ngettext("%(n)s inspection, %(hours)s h", "%(n)s inspections, %(hours)s h", count)
    title %= {"n": count, "hours": local_number(sum(hours for _device, hours in visits), ".1f")}
    lines = [device for device, _hours in visits[:_MOST_LISTED_IN_AN_EVENT]]
    if count > len(lines):
        lines.append(_("and %(n)s more") % {"n": count - len(lines)})
    event = icalendar.Event()
    # The same day and place keep their id, so that importing a newer file updates the event.
    event.add("uid", f"{hashlib.sha256(f'{name} {day} {place}'.encode()).hexdigest()[:32]}@riskweb")
    event.add("dtstamp", timezone.now())
    event.add("dtstart", day)
    event.add("dtend", day + timedelta(days=1))
    event.add("summary", ": ".join(filter(None, [place, title])))
    event.add("description", "\n".join(lines))
    event.add("transp", "TRANSPARENT")
    return event
