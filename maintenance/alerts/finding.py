"""What in today's records calls for an alert, and the shorter intervals that the rules give."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
from dateutil.relativedelta import relativedelta
from django.db.models import Q

from devices.models import Device, RecallClass, RecallMatch, Site, WorkOrder
from engine.fleet.guards import RECORD_MONTHS
from engine.inspection.groups import by_length
from engine.inspection.limits import find_limits, ruled_out
from maintenance.fleet.guards import current_guards
from maintenance.fleet.ranks import Scores
from maintenance.fleet.units import Unit, load_units
from maintenance.fleet.visits import recent_inspections
from maintenance.models import Alert, AlertKind
from maintenance.models.stored import Proposal
from maintenance.routines.lookup import Routines
from maintenance.schedules.grouping import group_units


class Finding(NamedTuple):
    """An unsaved alert, with the sites of its devices."""

    alert: Alert
    sites: set[int | None]


def find_alerts(today: date, scores: Scores) -> list[Finding]:
    """Return every alert that the records call for, whether or not it has been raised."""
    harmful = WorkOrder.objects.counted().filter(
        patient_harm=True, opened_on__gte=today - relativedelta(months=RECORD_MONTHS)
    )
    orders = list(harmful.select_related("device", "device_type").order_by("opened_on", "pk"))
    of_class_i = RecallMatch.objects.unsettled().filter(recall__classification=RecallClass.CLASS_I)
    matches = list(of_class_i.select_related("device").prefetch_related("recall").order_by("pk"))

    evidence = recent_inspections(today)
    type_ids, failures = np.unique(evidence.type_id[evidence.failed > 0], return_counts=True)
    watched = {
        *(pk or None for pk in type_ids[failures >= 2].tolist()),
        *map(_type_id_of, orders),
        *(match.device.device_type_id for match in matches),
    }
    rules = _Rules(watched, today, scores)
    return [*rules.ruled_out(), *_harm(orders, rules), *_recalls(matches, rules)]


def _type_id_of(order: WorkOrder) -> int | None:
    return order.device.device_type_id if order.device else order.device_type_id


class _Rules:
    """The interval rules, applied to some types' units as they are today. None is no type."""

    def __init__(self, type_ids: set[int | None], today: date, scores: Scores) -> None:
        wanted = Q(device_type__in=type_ids - {None})
        if None in type_ids:
            wanted |= Q(device_type=None)
        devices = Device.objects.active().filter(wanted)
        self._routines = Routines()
        units = load_units(devices, today, self._routines)
        self._members: dict[int, list[Unit]] = defaultdict(list)
        self._group_of: dict[int, int] = {}
        self._of_type: dict[int | None, set[int]] = defaultdict(set)
        if not units:
            return
        guards = defaultdict(frozenset, current_guards(devices, today, scores.runs))
        self._grouping = group_units(units, scores, today, guards_now=guards)
        self._longest = find_limits(self._grouping.figures).longest_months
        for unit, number in zip(units, self._grouping.group_of.tolist(), strict=True):
            self._members[number].append(unit)
            self._group_of[unit.pk] = number
            self._of_type[unit.care.type_id].add(number)

    def ruled_out(self) -> Iterator[Finding]:
        """Yield a finding for each type, or name without a type, whose interval is ruled out."""
        if not self._members:
            return
        figures = self._grouping.figures
        failing = defaultdict(list)
        for number in np.flatnonzero(ruled_out(figures, self._grouping.today[:, None])).tolist():
            care = self._grouping.traits[number].care
            failing[f"type {care.type_id}" if care.type_id else f"name {care.model_key}"].append(
                number
            )
        for topic, numbers in failing.items():
            units = [unit for number in numbers for unit in self._members[number]]
            type_id = units[0].care.type_id
            inspections, failed = self._worse_counts(numbers)
            alert = Alert(
                kind=AlertKind.RULED_OUT,
                topic=topic[:700],
                name=self._routines.types[type_id].name if type_id else units[0].name,
                device_type_id=type_id,
                units=len(units),
                inspections=inspections,
                failed=failed,
                proposals=self.proposals(numbers),
            )
            yield Finding(alert, {unit.site_id for unit in units})

    def _worse_counts(self, numbers: list[int]) -> tuple[int, int]:
        """Return the inspections and failures of these groups, or of their type if worse."""
        figures = self._grouping.figures
        own = (int(figures.inspections[numbers].sum()), int(figures.failed[numbers].sum()))
        of_type = (int(figures.type_inspections[numbers[0]]), int(figures.type_failed[numbers[0]]))
        return max(own, of_type, key=lambda pair: (pair[1] >= 2, pair[1] / max(pair[0], 1)))

    def groups_of(self, device_ids: Iterable[int | None]) -> set[int]:
        return {self._group_of[pk] for pk in device_ids if pk in self._group_of}

    def groups_of_type(self, type_id: int) -> set[int]:
        return self._of_type[type_id]

    def proposals(self, numbers: Iterable[int]) -> list[Proposal]:
        """Return, by model, the longest interval that the rules allow, where that is shorter."""
        by_model = defaultdict(list)
        for number in sorted(numbers):
            if by_length(self._longest[number]) < by_length(self._grouping.today[number]):
                care = self._grouping.traits[number].care
                by_model[care.type_id, care.model_key].append(number)
        return [self._proposal(*model, own) for model, own in by_model.items()]

    def _proposal(self, type_id: int | None, model_key: str, numbers: list[int]) -> Proposal:
        months = float(self._longest[numbers].min())
        today = self._grouping.today
        # The answer holds for the whole model, so its other groups may be shortened too.
        affected = [
            number
            for number in sorted(self._of_type[type_id])
            if self._grouping.traits[number].care.model_key == model_key
            and by_length(today[number]) > months
        ]
        units = [unit for number in affected for unit in self._members[number]]
        both = np.column_stack([today[affected], np.full(len(affected), months)])
        before, after = self._grouping.figures.only(affected).hours_a_year(both).sum(axis=0)
        names = [self._routines.types[type_id].name, units[0].model] if type_id else [units[0].name]
        return {
            "device_type": type_id,
            "model_key": model_key,
            "name": " · ".join(filter(None, names)),
            "units": len(units),
            "current_months": float(max(today[affected], key=by_length)),
            "months": months,
            "more_hours_a_year": float(after - before),
            "sites": sorted({unit.site_id for unit in units}, key=lambda pk: pk or 0),
        }


def _harm(orders: list[WorkOrder], rules: _Rules) -> Iterator[Finding]:
    for order in orders:
        type_id = _type_id_of(order)
        groups = rules.groups_of_type(type_id) if type_id else rules.groups_of([order.device_id])
        alert = Alert(
            kind=AlertKind.HARM,
            topic=f"order {order.pk}",
            name=str(order.device or order.device_type or order.named),
            device_type_id=type_id,
            order=order,
            proposals=rules.proposals(groups),
        )
        yield Finding(alert, {order.device.site_id if order.device else None})


def _recalls(matches: list[RecallMatch], rules: _Rules) -> Iterator[Finding]:
    """Yield a finding for each recall at each site. It does not wait for a confirmation."""
    site_names: dict[int | None, str] = dict(Site.objects.values_list("pk", "name"))
    by_site = defaultdict(list)
    for match in matches:
        by_site[match.recall, match.device.site_id].append(match.device_id)
    for (recall, site_id), device_ids in by_site.items():
        alert = Alert(
            kind=AlertKind.RECALL,
            topic=f"recall {recall.pk} at {site_id}",
            name=" · ".join(filter(None, [str(recall), site_names.get(site_id)])),
            recall=recall,
            units=len(device_ids),
            proposals=rules.proposals(rules.groups_of(device_ids)),
        )
        yield Finding(alert, {site_id})
