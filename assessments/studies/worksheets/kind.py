"""A worksheet as the import reader knows it: its fields, and what to ask about them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from django.utils.translation import gettext as _

from assessments.studies.worksheets.column_doubts import judge_columns
from assessments.studies.worksheets.columns import has_worksheet, label_of
from assessments.studies.worksheets.headings import HEADINGS
from assessments.studies.worksheets.layout_rows import apply_layout
from assessments.studies.worksheets.raters import read_further_ratings
from assessments.studies.worksheets.rating_cells import without_words
from assessments.studies.worksheets.scales import check_scores, settle_scale
from devices.importing import cells
from devices.importing.kinds import Field, Kind
from devices.importing.reading import Reading
from devices.importing.rows import Row
from devices.importing.sheets import Cell, text_of
from engine.method import Criterion, Method
from engine.parameters import Choice, Day, Number, Parameter, Text
from riskweb.accounts.models import Role
from riskweb.text import tidy, tidy_lines

MORE_CONTROLS = "more_controls"
# How a worksheet that RiskWeb wrote begins.
OWN_HEADINGS = ["No.", "Process step", "Failure mode", "Effect", "Cause", "Controls"]
_UNITS = {"hour": cells.HOURS, "month": cells.MONTHS}
_LONGEST_TEXT = 2000
_DESCRIBING = ("id", "name", "cause", "effect", "note")


@dataclass(frozen=True)
class _AsWritten(cells.Texts):
    """Reads free text, and keeps words such as "None", which say something about controls."""

    def read(self, column: cells.Column) -> dict[Cell, cells.Parsed]:
        clean = tidy_lines if self.lines else tidy
        texts = {cell: clean(text_of(cell)) for cell in column.cells}
        return {cell: self.check(text) for cell, text in texts.items() if text}


@dataclass(frozen=True, kw_only=True)
class _Ratings(cells.Texts):
    """Reads ratings as text, and of "8 - High" only the number."""

    criterion: Criterion

    def check(self, text: str) -> cells.Parsed:
        return super().check(without_words(self.criterion, text))


def plain_fields(method: Method) -> list[Parameter]:
    """Return the method's item fields that one cell can hold, apart from the describing ones."""
    return [
        field
        for field in method.item_fields
        if isinstance(field, Number | Text | Choice) and field.id not in ("kind", *_DESCRIBING)
    ]


def is_own_export(reading: Reading) -> bool:
    return reading.table.header_cells[: len(OWN_HEADINGS)] == OWN_HEADINGS


def worksheet_kind(method: Method) -> Kind:
    """Describe the method's worksheet to the import reader. It is only read, never applied."""
    describing = [
        Text(id="id", label=_("Code")),
        Text(id="name", label=_("Name")),
        Text(id="cause", label=_("Cause")),
        Text(id="effect", label=_("Effect")),
        Text(id="note", label=_("Note")),
    ]
    fields = [_field(method, text.id, text.label, _reader(text)) for text in describing]
    for criterion in method.criteria:
        fields.append(
            _field(method, criterion.id, criterion.label, _Ratings(100, criterion=criterion))
        )
    for parameter in plain_fields(method):
        fields.append(_field(method, parameter.id, parameter.label, _reader(parameter)))
        if parameter.id == "controls":
            second = Field(MORE_CONTROLS, _("More controls"), "", _reader(parameter))
            fields.append(replace(second, second_of="controls"))
    criterion_ids = [criterion.id for criterion in method.criteria]
    return Kind(
        key=f"worksheet:{method.id}",
        label=_("A worksheet"),
        role=Role.MANAGER,
        fields=tuple(fields),
        needs=[("name", "id", "treatment")],
        identifying=("id", "name", "cause", "effect", "treatment", *criterion_ids),
        apply=lambda task: None,
        export=lambda actor: (),
        judge_columns=partial(judge_columns, method),
        review=partial(_review, method),
        is_record=partial(_is_record, criterion_ids),
    )


def _field(method: Method, name: str, label: str, reader: cells.Reader) -> Field:
    shown = label_of(name, label) if has_worksheet(method) else label
    return Field(name, _(shown), f"{shown}, {label}, {HEADINGS.get(name, '')}", reader)


def _reader(parameter: Parameter) -> cells.Reader:
    if isinstance(parameter, Number):
        return cells.Numbers(8, _UNITS.get(parameter.unit))
    if isinstance(parameter, Day):
        return cells.Dates(are_ahead=True)
    is_one_line = parameter.id in ("id", "name", "group", "phase", "status")
    return _AsWritten(_LONGEST_TEXT, lines=not is_one_line)


def _is_record(criterion_ids: Sequence[str], reading: Reading, row: Row) -> bool:
    """Return whether the row is surely a failure, even if it is "Total loss of power"."""
    if is_own_export(reading) and reading.cell(row, "id") != "":
        return True
    ratings = [text_of(reading.cell(row, name)) for name in criterion_ids]
    is_rated = sum(rating.isdecimal() for rating in ratings) >= 2
    return is_rated and len(text_of(reading.cell(row, "name")).split()) >= 2


def _review(method: Method, reading: Reading) -> None:
    read_further_ratings(reading)
    if not is_own_export(reading):
        apply_layout(reading)
        check_scores(reading)
    settle_scale(method, reading, asks=not is_own_export(reading))
