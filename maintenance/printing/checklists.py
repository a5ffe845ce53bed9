"""Paper checklists: a page for each device."""

from collections.abc import Iterable
from importlib.resources import files
from typing import Any

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from devices.models import Device, MatchState
from maintenance.inspections.checklist import Checklist, Item
from maintenance.models import Result, TaskOutcome
from maintenance.printing.labels import qr_code
from maintenance.routines.lookup import Routines
from maintenance.routines.words import limits_in_words
from maintenance.schedules.words import interval_in_words
from riskweb.documents.pdf import typeset
from riskweb.languages.choices import translation_notice
from riskweb.languages.library import library_text

MOST_CHECKLISTS = 200


def checklists_pdf(devices: Iterable[Device], base_address: str) -> bytes:
    today = timezone.localdate()
    routines = Routines()
    results = (Result.PASSED, Result.FAILED, Result.NOT_FOUND, Result.IN_USE)
    footer = _("Printed on %(day)s. Enter the result in the list of inspections, or scan the code.")
    content = {
        "title": _("Checklists"),
        "footer": f"{footer % {'day': date_format(today)}} {translation_notice()}".strip(),
        "headings": [_("Task"), _("Reading"), *TaskOutcome.labels],
        "results": [result.label for result in results],
        "blanks": [_("Done on"), _("Hours"), _("Done by"), _("Note")],
        "pages": [_page(Checklist(device, today, routines), base_address) for device in devices],
    }
    return typeset(files(__package__) / "checklists.typ", content)


def _page(checklist: Checklist, base_address: str) -> dict[str, Any]:
    device = checklist.device
    facts = {
        _("Make and model"): f"{device.manufacturer} {device.model}".strip(),
        _("Serial number"): device.serial_number,
        _("Where"): device.place,
        _("Interval"): interval_in_words(checklist.months),
        _("Due by"): checklist.due_on and date_format(checklist.due_on),
        _("Last inspected"): checklist.last_on and date_format(checklist.last_on),
    }
    remark = ""
    if checklist.work.has_starter_tasks:
        remark = _("It has model-labelled starter tasks. The service manual comes first.")
    elif not checklist.items:
        remark = _("This device has no routine yet. Inspect it by its service manual.")
    return {
        "name": str(device),
        "code": qr_code(device, base_address),
        "facts": [[label, text] for label, text in facts.items() if text],
        "warnings": _warnings(checklist),
        "remark": remark,
        "tasks": [_task(item) for item in checklist.items],
    }


def _warnings(checklist: Checklist) -> list[str]:
    warnings = []
    if failure := checklist.open_failure:
        text = _("Failed on %(day)s. Keep it out of use until it is repaired and passes.")
        warnings.append(text % {"day": date_format(failure.order.opened_on)})
    for match in checklist.device.recall_matches.unsettled().select_related("recall"):
        is_confirmed = match.state == MatchState.CONFIRMED
        label = _("Open recall") if is_confirmed else _("A recall may concern this device")
        warnings.append(f"{label}: {match.recall.number} {match.recall.reason[:200]}")
    return warnings


def _task(item: Item) -> dict[str, str]:
    task = item.task
    help_texts = [limits_in_words(task)]
    if task.months:
        help_texts.append(
            _("Every %(interval)s.") % {"interval": interval_in_words(float(task.months))}
        )
    if not item.is_due and item.last_on:
        help_texts.append(_("Not due: done on %(day)s.") % {"day": date_format(item.last_on)})
    if item.modes:
        modes = "; ".join(map(str, item.modes))
        help_texts.append(_("Failure mode: %(modes)s") % {"modes": modes})
    return {
        "text": str(task),
        "help": " ".join(filter(None, help_texts)),
        "unit": library_text(task.unit),
    }
