"""Reading a panel's ratings for a run."""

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
from assessments.models.stored import Cells, Seat
from engine.fuzzy import Floats
from engine.method import Criterion


def starter_cells(starter: Mapping[str, Any]) -> Cells:
    """Return starter ratings in the shape of a panel's, with STARTER as the only expert."""
    return {criterion: {STARTER: answer} for criterion, answer in starter.items()}


class Answers:
    """The ratings that count in one assessment. "Cannot judge" and a weight of 0 do not."""

    def __init__(self, assessment: Assessment) -> None:
        seats = list(assessment.panel.filter(weight__gt=0))
        self.panel: dict[str, Seat] = {
            str(seat.pk): {
                "name": seat.name,
                "qualification": seat.qualification,
                "weight": seat.weight,
                "answers": 0,
            }
            for seat in seats
        }
        # The starter library is the last expert. It never shares a cell with the panel, so its
        # weight does not matter.
        self.weights = np.array([*(seat.weight for seat in seats), 1.0])
        self._row = {expert: row for row, expert in enumerate([*self.panel, STARTER])}
        self._cells: dict[Subject, dict[str, dict[str, Any]]] = {}
        for seat in seats:
            self._add(seat)

    def _add(self, seat: Panelist) -> None:
        expert = str(seat.pk)
        # Thousands of answers share a few terms, so each is read as text and parsed only once.
        read = cache(json.loads)
        given = seat.ratings.filter(value__isnull=False).values_list(
            "device_type", "failure_mode", "device", "criterion", Cast("value", TextField())
        )
        answers = list(given)
        self.panel[expert]["answers"] = len(answers)
        for ids, of_subject in groupby(answers, itemgetter(0, 1, 2)):
            cells = self._cells.setdefault(Subject(*ids), {})
            for _type, _mode, _device, criterion, value in of_subject:
                cells.setdefault(criterion, {})[expert] = read(value)

    def of(self, subject: Subject) -> Cells:
        """Return the answers about one type, failure mode or unit."""
        return self._cells.get(subject, {})

    def of_units(self) -> dict[int, Cells]:
        """Return the ratings of single units as a whole, by device id."""
        return {
            subject.device_id: cells
            for subject, cells in self._cells.items()
            if subject.device_id and not subject.failure_mode_id
        }

    def unit_modes(self) -> set[tuple[int | None, int | None]]:
        """Return the (device, failure mode) pairs that have ratings of their own."""
        return {
            (subject.device_id, subject.failure_mode_id)
            for subject in self._cells
            if subject.device_id
        }

    def triangles(self, subjects: Sequence[Cells], criteria: Sequence[Criterion]) -> Floats:
        """Return the answers as expert × subject × criterion × (l, m, u), NaN where none."""
        values = np.full((len(self.weights), len(subjects), len(criteria), 3), np.nan)
        for column, criterion in enumerate(criteria):

            @cache
            def read(answer: Any, criterion: Criterion = criterion) -> Any:
                return criterion.scale.read(answer, (criterion.id,))

            # A triangle is stored as a list, which the cache cannot take as a key.
            given = [
                (self._row[expert], index, *read(tuple(answer) if type(answer) is list else answer))
                for index, cells in enumerate(subjects)
                for expert, answer in cells.get(criterion.id, {}).items()
            ]
            table = np.fromiter(chain.from_iterable(given), float).reshape(-1, 5)
            expert_rows = table[:, 0].astype(int)
            subject_rows = table[:, 1].astype(int)
            values[expert_rows, subject_rows, column] = table[:, 2:]
        return values
