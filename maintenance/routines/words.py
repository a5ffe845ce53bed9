"""A task's limits and readings in words, for pages, paper and work orders alike."""

from typing import Any

from django.utils.translation import gettext as _

from maintenance.models import TaskResult, TasksBasis
from riskweb.languages.library import library_text
from riskweb.languages.numbers import local_number


def exact(number: float) -> str:
    return local_number(number, ",.10g")


def limits_in_words(task: Any) -> str:
    """Return which readings pass, or "". `task` is a task, a frozen task or a task's result."""
    fields = task if isinstance(task, dict) else vars(task)
    limits = {name: exact(fields[name]) for name in ("low", "high") if fields[name] is not None}
    if not limits:
        return ""
    if len(limits) == 2:
        text = _("Passes from %(low)s to %(high)s %(unit)s.")
    elif "low" in limits:
        text = _("Passes from %(low)s %(unit)s.")
    else:
        text = _("Passes up to %(high)s %(unit)s.")
    return text % {**limits, "unit": library_text(fields["unit"])}


def reading_in_words(result: TaskResult) -> str:
    """Return the reading with its limits, or "" if there is none."""
    if result.reading is None:
        return ""
    read = _("Read %(reading)s %(unit)s.") % {
        "reading": exact(result.reading),
        "unit": library_text(result.unit),
    }
    return f"{read} {limits_in_words(result)}".strip()


def tasks_basis_in_words(basis: str) -> str:
    return str(TasksBasis(basis).label) if basis else _("Not compared")
