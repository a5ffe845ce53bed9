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
from assessments.ratings.lookup import NUMBERS, Lookup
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


class AnswerCells(cells.Texts):
    """Here a question mark is an answer, "cannot judge", and no placeholder."""

    def read(self, column: cells.Column) -> dict[Cell, cells.Parsed]:
        unsure = {cell: cells.Parsed("?") for cell in column.cells if tidy(text_of(cell)) == "?"}
        return super().read(column) | unsure


def _answers(
    row: Row, panelist: Panelist, subject: Subject, worded: Mapping[str, Criterion]
) -> list[Answer]:
    texts = {name: row.values[name] for name in _CRITERIA if name in row.values}
    columns = dict(zip(texts, texts, strict=True))
    if "value" in row.values:
        given = key(row.values.get("criterion", ""))
        named = [each.id for each in _CRITERIA.values() if given in (key(each.id), key(each.label))]
        if not named:
            message = _("This is no criterion. Choose from: %(names)s.") % {
                "names": ", ".join(_CRITERIA)
            }
            raise ValidationError({"criterion": message})
        texts[named[0]], columns[named[0]] = row.values["value"], "value"
    answers = []
    for name, text in texts.items():
        try:
            answers.append(
                checked_answer(panelist, Answer(subject, name, from_text(worded[name], text)))
            )
        except ValidationError as error:
            row.refuse(" ".join(error.messages), columns[name])
    return answers


def _apply(task: Task) -> None:
    lookup, worded = Lookup(task.actor), fleet_criteria(RecordSettings.current())
    by_seat: dict[Panelist, list[tuple[Row, list[Answer]]]] = defaultdict(list)
    first_row: dict[tuple[Panelist, Subject, str], int] = {}
    for row in task.rows:
        if row.values.keys().isdisjoint({*_CRITERIA, "value"}):
            row.skip(_("The row holds no rating."))
            continue
        try:
            if (subject := lookup.subject(row)) is None:
                continue
            panelist = lookup.panelist(row)
            answers = _answers(row, panelist, subject, worded)
        except PermissionDenied as error:
            row.refuse(str(error), "expert")
        except ValidationError as error:
            for field, reasons in error.message_dict.items():
                row.refuse(" ".join(reasons), field)
        if row.outcome or subject is None:
            continue
        earlier = min(
            first_row.setdefault((panelist, subject, each.criterion), row.number)
            for each in answers
        )
        if earlier != row.number:
            row.refuse(_("Row %(row)s already gives this rating.") % {"row": earlier})
        else:
            by_seat[panelist].append((row, answers))
    for panelist, rows in by_seat.items():
        changed = save_ratings(
            task.actor, panelist, [each for _row, answers in rows for each in answers]
        )
        for row, answers in rows:
            news = [changed.get((each.subject.key, each.criterion)) for each in answers]
            row.outcome = Outcome.of(
                created=all(news), changed=any(each is not None for each in news)
            )


def export_ratings(assessment: Assessment | None, user: User | None) -> Iterator[list[Any]]:
    ratings = (
        visible_ratings(user)
        .filter(panelist__assessment=assessment)
        .exclude(failure_mode__device_type__retired=True)
        .exclude(device_type__retired=True)
    )
    described = (
        "panelist__name", "panelist__weight",
        "device_type__name", "failure_mode__device_type__name", "device__device_type__name",
        "device__asset_tag", "device__serial_number", "device", "failure_mode__name",
    )  # fmt: skip
    rows: dict[tuple[Any, ...], dict[str, str]] = defaultdict(dict)
    ordered = ratings.order_by("panelist", "pk").values_list(*described, "criterion", "value")
    for *description, criterion, value in ordered.iterator():
        rows[tuple(description)][criterion] = as_text(value)
    for (expert, weight, of_type, of_mode, of_unit, *unit_and_mode), answers in rows.items():
        # A unit's ratings of the failure modes of a type that it no longer has count nowhere.
        if of_mode and unit_and_mode[2] and of_mode != of_unit:
            continue
        subject = [of_type or of_mode or of_unit, *unit_and_mode]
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
            *(each for each in DEVICES.fields if each.name in NUMBERS),
            Field(
                "riskweb_id", gettext_lazy("RiskWeb’s number for the device"), "", cells.Texts(20)
            ),
            MODE_FIELD,
            *(
                Field(name, gettext_lazy(each.label), each.label, AnswerCells(100))
                for name, each in _CRITERIA.items()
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
