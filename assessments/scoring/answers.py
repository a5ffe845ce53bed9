"""Whose answers count for each cell: the unit's own, else the panel's, else the starter's."""

import json
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import chain, groupby
from operator import itemgetter
from typing import Any

import numpy as np
from django.db.models import TextField
from django.db.models.functions import Cast

from assessments.models import Assessment, Panelist, Subject
from assessments.models.facts import STARTER
from engine.fuzzy import Floats
from engine.method import Criterion

Cells = Mapping[str, Mapping[str, Any]]
"""{criterion: {expert: answer}}"""


def starter_cells(starter: Mapping[str, Any]) -> Cells:
    return {criterion: {STARTER: answer} for criterion, answer in starter.items()}


class Answers:
    """The ratings that count in one assessment. "Cannot judge" and a weight of 0 do not."""

    def __init__(self, assessment: Assessment) -> None:
        seats = list(assessment.panel.filter(weight__gt=0))
        self.panel: dict[str, dict[str, Any]] = {
            str(each.pk): {
                "name": each.name,
                "qualification": each.qualification,
                "weight": each.weight,
                "answers": 0,
            }
            for each in seats
        }
        self.weights = np.array([*(each.weight for each in seats), 1.0])
        self._row = {expert: row for row, expert in enumerate([*self.panel, STARTER])}
        self._cells: dict[Subject, dict[str, dict[str, Any]]] = {}
        for seat in seats:
            self._add(seat)

    def _add(self, seat: Panelist) -> None:
        expert, read = str(seat.pk), cache(json.loads)
        given = seat.ratings.filter(value__isnull=False).values_list(
            "device_type", "failure_mode", "device", "criterion", Cast("value", TextField())
        )
        answers = list(given)
        self.panel[expert]["answers"] = len(answers)
        for ids, own in groupby(answers, itemgetter(0, 1, 2)):
            cells = self._cells.setdefault(Subject(*ids), {})
            for _type, _mode, _device, criterion, value in own:
                cells.setdefault(criterion, {})[expert] = read(value)

    def of(self, subject: Subject) -> Cells:
        return self._cells.get(subject, {})

    def of_units(self) -> dict[int, Cells]:
        """The ratings of single units as a whole, by device."""
        return {
            each.device_id: cells
            for each, cells in self._cells.items()
            if each.device_id and not each.failure_mode_id
        }

    def unit_modes(self) -> set[tuple[int | None, int | None]]:
        """The (device, failure mode) pairs that have ratings of their own."""
        return {(each.device_id, each.failure_mode_id) for each in self._cells if each.device_id}

    def triangles(self, subjects: Sequence[Cells], criteria: Sequence[Criterion]) -> Floats:
        """Expert × subject × criterion × (l, m, u); NaN where there is no answer."""
        values = np.full((len(self.weights), len(subjects), len(criteria), 3), np.nan)
        for column, criterion in enumerate(criteria):

            @cache
            def read(answer: Any, criterion: Criterion = criterion) -> Any:
                return criterion.scale.read(answer, (criterion.id,))

            given = [
                (self._row[expert], index, *read(tuple(answer) if type(answer) is list else answer))
                for index, cells in enumerate(subjects)
                for expert, answer in cells.get(criterion.id, {}).items()
            ]
            table = np.fromiter(chain.from_iterable(given), float).reshape(-1, 5)
            values[table[:, 0].astype(int), table[:, 1].astype(int), column] = table[:, 2:]
        return values
