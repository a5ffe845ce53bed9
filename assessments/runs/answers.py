"""Whose answers count for each cell: the unit's own, else the panel's, else the starter's."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from assessments.models import Assessment, Rating, Subject
from engine.fuzzy import Floats
from engine.method import Criterion

# Where a value comes from. The starter library also stands in the place of an expert.
UNIT, RECORD, PANEL, STARTER = "unit", "record", "panel", "starter"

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
        self._cells: dict[Subject, dict[str, dict[str, Any]]] = defaultdict(
            lambda: defaultdict(dict)
        )
        given = Rating.objects.filter(panelist__in=seats, value__isnull=False)
        columns = ("panelist", "criterion", "value", "device_type", "failure_mode", "device")
        for expert, criterion, value, *subject in given.values_list(*columns).iterator(5000):
            self._cells[Subject(*subject)][criterion][str(expert)] = value
            self.panel[str(expert)]["answers"] += 1

    def of(self, subject: Subject) -> Cells:
        return self._cells.get(subject, {})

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

            for index, cells in enumerate(subjects):
                for expert, answer in cells.get(criterion.id, {}).items():
                    hashable = tuple(answer) if isinstance(answer, list) else answer
                    values[self._row[expert], index, column] = read(hashable)
        return values
