"""Reading inspections' outcomes from a file."""

import re
from itertools import takewhile
from typing import Any

from django.utils.translation import gettext as _

from devices.identifiers import means_none
from devices.importing.cells import YES_OR_NO, Codes, Column, Parsed, Reader
from devices.importing.rows import Row
from devices.importing.sheets import Cell, text_of
from devices.models import OrderKind, WorkOrder
from devices.models.orders import InspectionOutcome
from devices.orders.headings import OUTCOMES
from devices.orders.not_done_column import attempt_in
from devices.orders.outcomes import FAILED, PASSED, UNKNOWN, outcome_values
from riskweb.text import tidy, words

_CODES = Codes(InspectionOutcome.choices, OUTCOMES)

_PASS_WORDS = frozenset(
    words("pass passed compliant cumple aprobado conforme conformidad conformité aprovado")
)


def outcome_in(text: str, heading: str = "") -> str | None:
    """Return the outcome that a cell states, or None. "Failed, then repaired" has failed."""
    if outcome := _CODES.meaning(text):
        return outcome
    if _asks_if_passed(heading) and (answer := YES_OR_NO.meaning(text)):
        return PASSED if answer == "yes" else FAILED
    first_part = re.split(r"\s[-–]\s|[,;:(/]", text[:100])[0]
    return FAILED if _CODES.meaning(first_part) == FAILED else None


def _asks_if_passed(heading: str) -> bool:
    """Return whether a yes means passed: under "Cumple (sí/no)", but not under "No cumple"."""
    heading_words = words(heading[:100])
    before = set(takewhile(lambda word: word not in _PASS_WORDS, heading_words))
    return not _PASS_WORDS.isdisjoint(heading_words) and not before & {"no", "non", "not", "nao"}


class OutcomeReader(Reader):
    """Reads passed, failed or an attempt, and leaves any other word unknown, with a warning.

    Other codes stop the import with a question. This one must not: a column headed "Result" may
    hold anything, and files with one have always imported.
    """

    def read(self, column: Column) -> dict[Cell, Parsed]:
        warning = _("This says neither passed nor failed. It is left unknown.")
        parsed = {}
        for cell in column.cells:
            text = tidy(text_of(cell))
            if outcome := outcome_in(text, column.heading) or attempt_in(text):
                parsed[cell] = Parsed(outcome)
            elif not means_none(text):
                # With a value, the cell is not empty, and so takes no default of "passed".
                parsed[cell] = Parsed(UNKNOWN, warning)
        return parsed

    def understands(self, cell: Cell, heading: str) -> bool:
        return bool(outcome_in(text_of(cell), heading) or attempt_in(text_of(cell)))


def settle_outcome(row: Row, order: WorkOrder, values: dict[str, Any]) -> None:
    """Make the outcome and its flags agree in a row's values, and warn of what is overruled."""
    says_passed = values.get("outcome") == PASSED or values.get("no_fault_found")
    is_planned = values.get("kind", order.kind) == OrderKind.PLANNED
    if not is_planned and values.get("outcome") == FAILED:
        row.warn(_("Only planned work has an outcome."), "outcome")
    failed_by_a_person = order.outcome == FAILED and order.corrected.get("fault_found") is False
    if failed_by_a_person:
        values["fault_found"] = True
    values |= outcome_values(order, values)
    if says_passed and values["outcome"] == FAILED:
        row.warn(_("A fault is recorded too, so the inspection counts as failed."), "outcome")
