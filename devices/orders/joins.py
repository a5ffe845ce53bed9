"""The account that every import of work orders gives of what they joined."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from devices.identifiers import tags_in
from devices.importing.questions import some_of
from devices.models import OrderKind, WorkOrder
from devices.orders import catch_alls
from riskweb.languages.numbers import local_number


@dataclass
class Joins:
    """Counts the orders of one import by what they joined."""

    devices: int = 0
    types: int = 0
    nothing: int = 0
    first: date = date.max
    last: date = date.min
    repairs_by_tag: Counter[str] = field(default_factory=Counter)

    def add(self, order: WorkOrder) -> None:
        if order.device_id:
            self.devices += 1
        elif order.device_type_id:
            self.types += 1
        else:
            self.nothing += 1
        if not self.first <= order.opened_on <= self.last:
            self.first = min(self.first, order.opened_on)
            self.last = max(self.last, order.opened_on)
        counts_for_a_unit = not order.device_type_id and not order.void
        if order.kind == OrderKind.CORRECTIVE and order.asset_tag and counts_for_a_unit:
            self.repairs_by_tag[order.asset_tag] += 1

    def notes(self) -> list[str]:
        """Return what was joined and which period it covers, and any tag that seems a catch-all."""
        total = self.devices + self.types + self.nothing
        if not total:
            return []
        joined = _(
            "%(devices)s of %(total)s orders joined a device, %(types)s only a type, and "
            "%(nothing)s nothing. They cover %(first)s to %(last)s."
        ) % {
            "devices": local_number(self.devices),
            "total": local_number(total),
            "types": local_number(self.types),
            "nothing": local_number(self.nothing),
            "first": date_format(self.first),
            "last": date_format(self.last),
        }
        by_first_tag: Counter[str] = Counter()
        for cell, count in self.repairs_by_tag.items():
            for tag in tags_in(cell)[:1]:
                by_first_tag[tag] += count
        suspects = [
            f"{tag} ({local_number(count)})" for tag, count in catch_alls.suspects(by_first_tag)
        ]
        if not suspects:
            return [joined]
        suspicion = _(
            "These tags have suspiciously many repairs, so each may be a catch-all for many "
            "devices: %(tags)s. On the page of waiting orders, they can be counted for a type."
        )
        return [joined, suspicion % {"tags": some_of(suspects, 5)}]
