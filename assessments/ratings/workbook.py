"""A workbook for one expert to fill in, which imports back as ratings."""

import io
from typing import Any

import xlsxwriter
from django.utils.translation import gettext as _

from assessments.models import Panelist, Subject
from assessments.ratings.blind import visible_ratings
from assessments.ratings.levels import fleet_criteria
from assessments.ratings.notation import CANNOT_JUDGE, in_words
from assessments.ratings.queue import TYPE_QUESTIONS, queue
from devices.models import FailureMode, RecordSettings
from engine.fleet.criteria import MODE_IDS
from riskweb.accounts.models import User

_LEAD = ("assessment", "expert", "type", "failure_mode", "cause and effect")


def sheet_to_fill(panelist: Panelist, user: User) -> bytes:
    """The expert's queue, with those of their answers that this user may see."""
    all_criteria = fleet_criteria(RecordSettings.current())
    criteria = [all_criteria[name] for name in (*MODE_IDS, *TYPE_QUESTIONS)]
    given = {
        (each.subject, each.criterion): each.value
        for each in visible_ratings(user).filter(panelist=panelist)
    }
    content = io.BytesIO()
    with xlsxwriter.Workbook(
        content, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    ) as book:
        sheet, levels = book.add_worksheet(_("Ratings")), book.add_worksheet("Levels")
        wrapped = {"text_wrap": True, "valign": "top"}
        text, to_fill = (
            book.add_format(wrapped),
            book.add_format(wrapped | {"bg_color": "#fdf5e3", "border": 4}),
        )
        sheet.write_row(
            0,
            0,
            [*_LEAD, *(f"{each.id} ({_(each.question)})" for each in criteria)],
            book.add_format(wrapped | {"bold": True}),
        )
        lines = _lines(panelist, user)
        for row, (subject, *lead) in enumerate(lines, start=1):
            for column, cell in enumerate([str(panelist.assessment), panelist.name, *lead]):
                sheet.write_string(row, column, cell, text)
            for column, each in enumerate(criteria, start=len(_LEAD)):
                if each.of_child == bool(subject.failure_mode_id):
                    cell = (
                        in_words(each, given[subject.key, each.id])
                        if (subject.key, each.id) in given
                        else ""
                    )
                    sheet.write(row, column, cell, to_fill)
        for index, each in enumerate(criteria):
            choices = [*(_(level.label) for level in each.scale.levels), CANNOT_JUDGE]
            levels.write_column(0, index, choices)
            source = xlsxwriter.utility.xl_range_abs(0, index, len(choices) - 1, index)
            column = len(_LEAD) + index
            sheet.data_validation(
                1,
                column,
                len(lines) + 1,
                column,
                {"validate": "list", "source": f"=Levels!{source}"},
            )
        levels.hide()
        sheet.set_column(0, 1, None, None, {"hidden": True})
        sheet.set_column(2, 3, 24)
        sheet.set_column(4, 4, 40)
        sheet.set_column(len(_LEAD), len(_LEAD) + len(criteria), 19)
        sheet.set_row(0, 48)
        sheet.freeze_panes(1, 4)
    return content.getvalue()


def _lines(panelist: Panelist, user: User) -> list[tuple[Any, ...]]:
    modes: dict[int, list[FailureMode]] = {}
    for mode in FailureMode.objects.filter(retired=False):
        modes.setdefault(mode.device_type_id, []).append(mode)
    lines = []
    for device_type in (entry.device_type for entry in queue(panelist, user.scope)):
        lines += [
            (
                Subject(None, mode.pk),
                device_type.name,
                mode.name,
                " → ".join(filter(None, [mode.cause, mode.effect])),
            )
            for mode in modes.get(device_type.pk, [])
        ]
        lines.append((Subject(device_type.pk), device_type.name, "", _("The type as a whole")))
    return lines
