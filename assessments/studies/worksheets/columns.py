"""The columns of a worksheet, in the order in which FMEA teams know them."""

from typing import Any, NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from assessments.models import Assessment
from assessments.ratings.notation import UNANSWERED, as_text, in_words
from assessments.studies.items import Item
from engine.document import COMMON_ITEM_FIELDS
from engine.fmea.items import ACTION_FIELDS, DESCRIPTIONS, STATUSES
from engine.method import Criterion, Method
from engine.parameters import Parameter
from riskweb.languages.numbers import local_number, with_local_marks

SCORE = "rpn"
SCORE_AFTERWARDS = "residual_rpn"
_OWN_LABELS = {
    "group": gettext_noop("Process step"),
    "name": gettext_noop("Failure mode"),
    "treatment": gettext_noop("Action"),
    SCORE: gettext_noop("RPN"),
    SCORE_AFTERWARDS: gettext_noop("RPN afterwards"),
}
_DESCRIBING = ("group", "name", "effect", "cause", "controls")
_FACTORS = ("S", "O", "D")
_FOLLOWING = (
    SCORE,
    "treatment",
    "owner",
    "due",
    *(f"residual_{factor}" for factor in _FACTORS),
    SCORE_AFTERWARDS,
    "status",
)


class Column(NamedTuple):
    """A column that holds an item's field, a rating, or else a score that is worked out."""

    id: str
    label: str
    field: Parameter | None = None
    criterion: Criterion | None = None

    @property
    def is_of_action(self) -> bool:
        return self.field in ACTION_FIELDS


def has_worksheet(method: Method) -> bool:
    """Return whether the method's items are rows of an FMEA worksheet."""
    return all(description in method.item_fields for description in DESCRIPTIONS)


def label_of(name: str, usual: str) -> str:
    """Return what a worksheet calls an input that is elsewhere called `usual`."""
    return _OWN_LABELS.get(name, usual)


def columns_of(study: Assessment) -> list[Column]:
    """Return the columns of the study's grid."""
    inputs = _inputs(study)
    more_criteria = [criterion.id for criterion in study.criteria if criterion.id not in _FACTORS]
    return [
        inputs.get(name) or Column(name, _OWN_LABELS[name])
        for name in (*_DESCRIBING, *_FACTORS, *more_criteria, *_FOLLOWING)
    ]


def further_columns(study: Assessment) -> list[Column]:
    """Return a column for each field that some item fills and the grid does not show."""
    shown = {column.id for column in columns_of(study)}
    return [
        column
        for name, column in _inputs(study).items()
        if name not in shown
        and any(item.get(name) not in (None, "") for item in study.items.values())
    ]


def _inputs(study: Assessment) -> dict[str, Column]:
    columns = {
        field.id: Column(field.id, label_of(field.id, field.label), field=field)
        for field in (*COMMON_ITEM_FIELDS, *study.declaration.item_fields)
    }
    for criterion in study.criteria:
        columns[criterion.id] = Column(criterion.id, criterion.label, criterion=criterion)
    return columns


def field_text(field: Parameter, item: Item) -> str:
    """Return an item's field as its cell shows it."""
    if item.get(field.id) is None:
        return ""
    value = field.read(item[field.id], ())
    if field.id == "status":
        return _(STATUSES[value])
    return local_number(value, ".15g") if isinstance(value, float) else str(value)


def answer_text(criterion: Criterion, answer: Any) -> str:
    """Return an answer as its cell shows it: a number as it is, and a term in its plain words."""
    if answer is UNANSWERED:
        return ""
    return in_words(criterion, answer) if isinstance(answer, str) else local_answer(answer)


def local_answer(answer: Any) -> str:
    """Return an answer as `as_text` does, but with the reader's decimal mark. It reads back too."""
    if isinstance(answer, list):
        return "; ".join(map(local_answer, answer))
    return with_local_marks(str(answer)) if isinstance(answer, float) else as_text(answer)
