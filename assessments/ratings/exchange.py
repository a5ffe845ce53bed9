"""Ratings to and from files: a row for each expert and subject, a column for each criterion."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from assessments.models import Assessment, Panelist, Subject
from assessments.ratings.blind import visible_ratings
from assessments.ratings.checks import Answer, checked_answer
from assessments.ratings.levels import fleet_criteria
from assessments.ratings.lookup import NUMBERS, RatingRowLookup
from assessments.ratings.notation import as_text, from_text
from assessments.ratings.services import save_ratings
from assessments.services import current_assessment
from devices.importing import cells
from devices.importing.kinds import Field, Kind, Task, register
from devices.importing.rows import Row
from devices.importing.sheets import Cell, text_of
from devices.models import Outcome, RecordSettings
from devices.modes.exchange import MODE_FIELD, TYPE_FIELD
from devices.units.exchange import DEVICES
from engine.method import Criterion
from engine.methods.ti_rpi import METHOD
from riskweb.accounts.models import Role, User
from riskweb.text import key, tidy

_CRITERIA = {criterion.id: criterion for criterion in METHOD.criteria}
# What the ratings in one exported row have in common.
_ROW_FIELDS = (
    "panelist__name", "panelist__weight",
    "device_type__name", "failure_mode__device_type__name", "device__device_type__name",
    "device__asset_tag", "device__serial_number", "device", "failure_mode__name",
)  # fmt: skip

_RowAnswers = tuple[Row, list[Answer]]


class AnswerCells(cells.Texts):
    """Reads cells as text, keeping a question mark: here it is the answer "cannot judge"."""

    def read(self, column: cells.Column) -> dict[Cell, cells.Parsed]:
        unsure = {cell: cells.Parsed("?") for cell in column.cells if tidy(text_of(cell)) == "?"}
        return super().read(column) | unsure


def _criterion_named(text: str) -> str:
    """Return the id of the criterion with this id or label, else raise ValidationError."""
    wanted = key(text)
    for criterion in _CRITERIA.values():
        if wanted in (key(criterion.id), key(criterion.label)):
            return criterion.id
    message = _("This is no criterion. Choose from: %(names)s.")
    raise ValidationError({"criterion": message % {"names": ", ".join(_CRITERIA)}})


def _answers_in(
    row: Row, panelist: Panelist, subject: Subject, criteria: Mapping[str, Criterion]
) -> list[Answer]:
    """Return the row's checked answers. One that fails the check refuses the row."""
    field_by_criterion = {name: name for name in _CRITERIA if name in row.values}
    # A file may instead name the criterion in one column and give the answer in another.
    if "value" in row.values:
        name = _criterion_named(row.values.get("criterion", ""))
        field_by_criterion[name] = "value"
    answers = []
    for name, field in field_by_criterion.items():
        try:
            value = from_text(criteria[name], row.values[field])
            answers.append(checked_answer(panelist, Answer(subject, name, value)))
        except ValidationError as error:
            row.refuse(" ".join(error.messages), field)
    return answers


def _read_rows(task: Task) -> dict[Panelist, list[_RowAnswers]]:
    """Return each seat's usable rows with their answers, and skip or refuse the other rows."""
    lookup = RatingRowLookup(task.actor)
    criteria = fleet_criteria(RecordSettings.current())
    by_seat: dict[Panelist, list[_RowAnswers]] = defaultdict(list)
    first_row: dict[tuple[Panelist, Subject, str], int] = {}
    for row in task.rows:
        if row.values.keys().isdisjoint({*_CRITERIA, "value"}):
            row.skip(_("The row holds no rating."))
            continue
        try:
            subject = lookup.subject(row)
            if subject is None:
                continue
            panelist = lookup.panelist(row)
            answers = _answers_in(row, panelist, subject, criteria)
        except PermissionDenied as error:
            row.refuse(str(error), "expert")
            continue
        except ValidationError as error:
            for field, reasons in error.message_dict.items():
                row.refuse(" ".join(reasons), field)
            continue
        if row.outcome:
            continue
        earliest = row.number
        for answer in answers:
            first = first_row.setdefault((panelist, subject, answer.criterion), row.number)
            earliest = min(earliest, first)
        if earliest != row.number:
            row.refuse(_("Row %(row)s already gives this rating.") % {"row": earliest})
        else:
            by_seat[panelist].append((row, answers))
    return by_seat


def _apply(task: Task) -> None:
    """Save the file's ratings, a seat at a time, and give each row its outcome."""
    for panelist, rows in _read_rows(task).items():
        all_answers = [answer for _row, answers in rows for answer in answers]
        changed = save_ratings(task.actor, panelist, all_answers)
        for row, answers in rows:
            # True for a new rating, False for a changed one, None for an unchanged one.
            states = [changed.get((answer.subject.key, answer.criterion)) for answer in answers]
            row.outcome = Outcome.of(
                created=all(states), changed=any(state is not None for state in states)
            )


def export_ratings(assessment: Assessment | None, user: User | None) -> Iterator[list[Any]]:
    """Yield the assessment's ratings that this user may see, as rows of `RATINGS.columns`."""
    ratings = (
        visible_ratings(user)
        .filter(panelist__assessment=assessment)
        .exclude(failure_mode__device_type__retired=True)
        .exclude(device_type__retired=True)
    )
    rows: dict[tuple[Any, ...], dict[str, str]] = defaultdict(dict)
    ordered = ratings.order_by("panelist", "pk").values_list(*_ROW_FIELDS, "criterion", "value")
    for *row_key, criterion, value in ordered.iterator():
        rows[tuple(row_key)][criterion] = as_text(value)
    for fields, answers in rows.items():
        expert, weight, rated_type, mode_type, unit_type, tag, serial, device_id, mode = fields
        # A unit's ratings of the failure modes of a type that it no longer has count nowhere.
        if mode_type and device_id and mode_type != unit_type:
            continue
        subject = [rated_type or mode_type or unit_type, tag, serial, device_id, mode]
        yield [str(assessment), expert, weight, *subject, *map(answers.get, _CRITERIA)]


RATINGS = register(
    Kind(
        key="ratings",
        label=gettext_lazy("Ratings"),
        role=Role.ENGINEER,
        private=True,
        fields=(
            Field(
                "assessment",
                gettext_lazy("assessment"),
                "evaluación, évaluation, avaliação",
                cells.Texts(200),
            ),
            Field(
                "expert",
                gettext_lazy("expert"),
                """panelist, panellist, rater, engineer, rated by, experto, evaluador, évaluateur,
                especialista, avaliador""",
                cells.Texts(150),
            ),
            Field(
                "weight",
                gettext_lazy("weight of a new expert"),
                "expert weight, peso, poids",
                cells.Numbers(4),
            ),
            TYPE_FIELD,
            *(field for field in DEVICES.fields if field.name in NUMBERS),
            Field(
                "riskweb_id", gettext_lazy("RiskWeb’s number for the device"), "", cells.Texts(20)
            ),
            MODE_FIELD,
            *(
                Field(name, gettext_lazy(criterion.label), criterion.label, AnswerCells(100))
                for name, criterion in _CRITERIA.items()
            ),
            Field("criterion", gettext_lazy("criterion"), "criterio, critère", cells.Texts(100)),
            Field(
                "value",
                gettext_lazy("answer"),
                "rating, answer, valor, calificación, valeur, nota",
                AnswerCells(100),
            ),
        ),
        import_only=("criterion", "value"),
        needs=[("type", "asset_tag", "serial_number"), ("value", *_CRITERIA)],
        identifying=("type", "failure_mode", "riskweb_id", *NUMBERS),
        apply=_apply,
        export=lambda actor: export_ratings(current_assessment(actor.scope), actor.user),
    )
)
