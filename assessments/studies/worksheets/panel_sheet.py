"""The second sheet of an exported worksheet, which has each expert's own ratings.

The first sheet pools them. Read alone, it would lose the severe and disputed marks.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.ratings.checks import as_stored
from assessments.ratings.notation import UNANSWERED, as_text, from_text
from devices.importing.sheets import Sheet, text_of
from engine.method import Criterion
from riskweb.engine_errors import reason_text

NAME = "Panel"
_FIRST_HEADINGS = ["Row", "Expert", "Weight of the expert"]

# Answers by expert, item and criterion.
Ratings = dict[str, dict[str, dict[str, Any]]]


def panel_answer(document: Mapping[str, Any], item_id: str, criterion: Criterion) -> Any:
    """Return the answer on which all who rated agree, or else their weighted mean."""
    given = [
        (by_item[item_id][criterion.id], document["experts"][expert])
        for expert, by_item in document["ratings"].items()
        if criterion.id in by_item.get(item_id, ()) and document["experts"][expert]
    ]
    if not given:
        return UNANSWERED
    if all(answer == given[0][0] for answer, _weight in given):
        return given[0][0]
    total = sum(weight * sum(criterion.scale.read(answer, ())) / 3 for answer, weight in given)
    return round(total / sum(weight for _answer, weight in given), 2)


def headings(criteria: Sequence[Criterion]) -> list[str]:
    return [*_FIRST_HEADINGS, *(f"Rated {criterion.id}" for criterion in criteria)]


def rows(document: Mapping[str, Any], criteria: Sequence[Criterion]) -> Iterator[list[Any]]:
    """Yield a row for each item that an expert rated, or one row for an expert who rated none."""
    for expert, weight in document["experts"].items():
        for item_id, answers in (document["ratings"].get(expert) or {"": {}}).items():
            given = [answers.get(criterion.id, "") for criterion in criteria]
            cells = [as_text(answer) if isinstance(answer, list) else answer for answer in given]
            yield [item_id, expert, weight, *cells]


def read_panel(sheets: Sequence[Sheet], criteria: Sequence[Criterion]) -> dict[str, Any]:
    """Return the `experts` and `ratings` on a panel sheet for these criteria; empty if none is."""
    expected = headings(criteria)
    sheet = next((sheet for sheet in sheets if sheet.name == NAME), None)
    if sheet is None or list(sheet.rows[0]) != expected:
        return {}
    experts = {}
    ratings: Ratings = {}
    for number, cells in enumerate(sheet.rows[1:], start=2):
        item_id, expert, weight, *texts = map(text_of, cells[: len(expected)])
        if not expert:
            continue
        try:
            experts[expert] = float(weight)
            for criterion, text in zip(criteria, texts, strict=False):
                answer = from_text(criterion, text)
                if answer is not UNANSWERED and answer is not None:
                    criterion.scale.read(answer, ())
                    by_item = ratings.setdefault(expert, {})
                    by_item.setdefault(item_id, {})[criterion.id] = as_stored(criterion, answer)
        except ValueError as error:
            place = _("Sheet “%(name)s”, row %(row)s") % {"name": NAME, "row": number}
            raise ValidationError(f"{place}: {reason_text(str(error))}") from error
    return {"experts": experts, "ratings": ratings} if any(experts.values()) else {}


def with_edits(
    panel: Mapping[str, Any], pooled: Mapping[str, Mapping[str, Any]], criteria: Sequence[Criterion]
) -> Ratings:
    """Return the panel's ratings of the items on the first sheet, whose answers are `pooled`.

    A rating that was changed on the first sheet is the team's word, so it becomes every expert's.
    """
    ratings: Ratings = {}
    for item_id, shown in pooled.items():
        for criterion in criteria:
            on_first_sheet = shown.get(criterion.id, UNANSWERED)
            is_edited = on_first_sheet != panel_answer(panel, item_id, criterion)
            for expert in panel["experts"]:
                own = panel["ratings"].get(expert, {}).get(item_id, {})
                answer = on_first_sheet if is_edited else own.get(criterion.id, UNANSWERED)
                if answer is not UNANSWERED:
                    ratings.setdefault(expert, {}).setdefault(item_id, {})[criterion.id] = answer
    return ratings
