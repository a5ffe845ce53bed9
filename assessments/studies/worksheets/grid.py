"""What the worksheet's grid shows to one person."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from assessments.models import Assessment, Panelist
from assessments.ratings.notation import UNANSWERED
from assessments.studies.document import document_of
from assessments.studies.items import Item
from assessments.studies.worksheets.columns import (
    SCORE,
    SCORE_AFTERWARDS,
    Column,
    answer_text,
    columns_of,
    field_text,
)
from engine.document import read_study
from engine.fmea import rpn
from engine.fmea.items import FACTORS
from engine.method import Row
from riskweb.accounts.models import User
from riskweb.languages.numbers import local_number


class Cell(NamedTuple):
    """A cell's text, with a remark to show under it and the category that colours it."""

    text: str
    remark: str = ""
    category: str = ""


def scores_in(study: Assessment, document: Mapping[str, Any]) -> dict[str, Row]:
    """Return each item's pooled ratings, RPN and marks by its id, the highest RPN first."""
    if not document["items"]:
        return {}
    # The engine pools over at least one expert, who need not have rated.
    document = {**document, "experts": document["experts"] or {"": 1}}
    result = rpn.compute(read_study(study.declaration, document, draft=True))
    return {row["id"]: row for row in result.tables["ranking"]}


def marks_of(score: Row) -> list[str]:
    """Return the words for an item's marks."""
    words = {"severe": _("severe"), "disputed": _("disputed")}
    return [word for mark, word in words.items() if score[mark]]


class Grid:
    """A study's rows with one seat's ratings. Without a seat it has the panel's.

    The scores pool only the ratings that the user may see, so a blind panel stays blind.
    """

    def __init__(self, study: Assessment, user: User, seat: Panelist | None) -> None:
        self.columns = columns_of(study)
        self._study = study
        document = document_of(study, user)
        self._scores = scores_in(study, document)
        self._answers = document["ratings"].get(seat.name, {}) if seat else None

    def rows(self, item_ids: Iterable[str]) -> dict[str, list[Cell]]:
        """Return the cells of these items, in the order of `columns`."""
        return {
            item_id: [self._cell(self._study.items[item_id], column) for column in self.columns]
            for item_id in item_ids
        }

    def summary(self) -> str:
        """Return which failure scores highest so far, and how many rows have no score."""
        ranked = [row for row in self._scores.values() if row["rank"]]
        sentences = []
        if ranked:
            sentences.append(_("Highest so far: “%(name)s”, at %(rpn).0f.") % ranked[0])
        if unrated := len(self._scores) - len(ranked):
            sentences.append(_("Rows still to rate: %(count)s.") % {"count": unrated})
        return " ".join(sentences)

    def _cell(self, item: Item, column: Column) -> Cell:
        score = self._scores[item["id"]]
        if column.field:
            return Cell(field_text(column.field, item))
        if column.criterion:
            return self._rating_cell(item, column)
        if column.id == SCORE_AFTERWARDS:
            return Cell(_rounded(score[SCORE_AFTERWARDS], 0))
        return Cell(_rounded(score[SCORE], 0), ", ".join(marks_of(score)), score["category"] or "")

    def _rating_cell(self, item: Item, column: Column) -> Cell:
        """Return the seat's answer, with the value that the score uses where that is another."""
        assert column.criterion
        used = self._scores[item["id"]][column.id]
        if self._answers is None:
            return Cell(_rounded(used, 1))
        answer = self._answers.get(item["id"], {}).get(column.id, UNANSWERED)
        text = answer_text(column.criterion, answer)
        if answer is UNANSWERED:
            # A criterion beyond the three factors has a value even if nobody rates it.
            differs = used is not None and column.id in FACTORS
        else:
            own = sum(column.criterion.scale.read(answer, ())) / 3
            differs = used is not None and _rounded(own, 1) != _rounded(used, 1)
        return Cell(text, f"({_rounded(used, 1)})" if differs else "")


def _rounded(value: float | None, digits: int) -> str:
    return "" if value is None else local_number(round(value, digits), "g")
