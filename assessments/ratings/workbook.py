"""A workbook for one expert to fill in, which imports back as ratings."""

import io
from collections import defaultdict
from typing import Any, NamedTuple

import xlsxwriter
from django.utils.translation import gettext as _

from assessments.models import Panelist, Subject
from assessments.ratings.blind import visible_ratings
from assessments.ratings.levels import fleet_criteria
from assessments.ratings.notation import CANNOT_JUDGE, in_words
from assessments.ratings.queue import TYPE_QUESTIONS, queue
from devices.models import FailureMode, RecordSettings
from engine.fleet.criteria import MODE_IDS
from engine.method import Criterion
from riskweb.accounts.models import User
from riskweb.languages.library import library_text

# The columns before those of the criteria.
_LEAD_COLUMNS = ("assessment", "expert", "type", "failure_mode", "cause and effect")
# Names come from users, so text must stay text and never become a formula or a link.
_BOOK_OPTIONS = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
_WRAPPED = {"text_wrap": True, "valign": "top"}


class _Line(NamedTuple):
    """A row of the sheet: a failure mode, or a type as a whole."""

    subject: Subject
    type_name: str
    mode_name: str
    description: str


def rating_workbook(panelist: Panelist, user: User) -> bytes:
    """Return the expert's queue as a workbook, with such answers as this user may see."""
    all_criteria = fleet_criteria(RecordSettings.current())
    criteria = [all_criteria[name] for name in (*MODE_IDS, *TYPE_QUESTIONS)]
    answers = {
        (rating.subject, rating.criterion): rating.value
        for rating in visible_ratings(user).filter(panelist=panelist)
    }
    lines = _lines(panelist, user)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, _BOOK_OPTIONS) as book:
        sheet = book.add_worksheet(_("Ratings"))
        text_format = book.add_format(_WRAPPED)
        answer_format = book.add_format(_WRAPPED | {"bg_color": "#fdf5e3", "border": 4})
        heading_format = book.add_format(_WRAPPED | {"bold": True})

        questions = [f"{criterion.id} ({_(criterion.question)})" for criterion in criteria]
        sheet.write_row(0, 0, [*_LEAD_COLUMNS, *questions], heading_format)
        for row, line in enumerate(lines, start=1):
            seat = [panelist.assessment.name, panelist.name]
            lead = [*seat, line.type_name, line.mode_name, line.description]
            for column, text in enumerate(lead):
                sheet.write_string(row, column, text, text_format)
            is_mode = bool(line.subject.failure_mode_id)
            for column, criterion in enumerate(criteria, start=len(_LEAD_COLUMNS)):
                if criterion.of_child == is_mode:
                    cell = (line.subject.key, criterion.id)
                    text = in_words(criterion, answers[cell]) if cell in answers else ""
                    sheet.write(row, column, text, answer_format)
        _add_drop_downs(book, sheet, criteria, last_row=len(lines) + 1)
        _lay_out(sheet, criteria)
    return content.getvalue()


def _add_drop_downs(book: Any, sheet: Any, criteria: list[Criterion], last_row: int) -> None:
    """Offer each criterion's levels in its column."""
    # The lists are on a hidden sheet, since Excel limits an inline list to 255 characters.
    levels_sheet = book.add_worksheet("Levels")
    for index, criterion in enumerate(criteria):
        choices = [_(level.label) for level in criterion.scale.levels]
        choices.append(CANNOT_JUDGE)
        levels_sheet.write_column(0, index, choices)
        source = xlsxwriter.utility.xl_range_abs(0, index, len(choices) - 1, index)
        rule = {"validate": "list", "source": f"=Levels!{source}"}
        column = len(_LEAD_COLUMNS) + index
        sheet.data_validation(1, column, last_row, column, rule)
    levels_sheet.hide()


def _lay_out(sheet: Any, criteria: list[Criterion]) -> None:
    # Only the import needs the assessment and the expert.
    sheet.set_column(0, 1, options={"hidden": True})
    sheet.set_column(2, 3, width=24)
    sheet.set_column(4, 4, width=40)
    sheet.set_column(len(_LEAD_COLUMNS), len(_LEAD_COLUMNS) + len(criteria), width=19)
    sheet.set_row(0, height=48)
    sheet.freeze_panes(1, 4)


def _lines(panelist: Panelist, user: User) -> list[_Line]:
    """Return, for each type in the queue, a line for each failure mode and one for the whole."""
    modes_by_type = defaultdict(list)
    for mode in FailureMode.objects.filter(retired=False):
        modes_by_type[mode.device_type_id].append(mode)
    lines = []
    for entry in queue(panelist, user.scope):
        device_type = entry.device_type
        for mode in modes_by_type[device_type.pk]:
            description = " → ".join(map(library_text, filter(None, [mode.cause, mode.effect])))
            lines.append(_Line(Subject(None, mode.pk), str(device_type), str(mode), description))
        lines.append(_Line(Subject(device_type.pk), str(device_type), "", _("The type as a whole")))
    return lines
