"""What a worksheet says by its layout: steps over their failures, blanks that repeat, a key."""

import re
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from assessments.studies.worksheets.headings import is_summary
from assessments.studies.worksheets.raters import factor_of
from assessments.studies.worksheets.rating_cells import number_in, states_scales
from devices.importing import cells
from devices.importing.non_data_rows import NonDataRows
from devices.importing.reading import Reading
from devices.importing.rows import Row
from devices.importing.sheets import text_of
from devices.models import Outcome
from engine.fmea.items import FACTORS
from riskweb.text import fold, key, tidy, words

# "Step 2: Storage", and not "Step 2 is skipped".
_STEP = re.compile(r"(step|stage|phase|paso|passo|etapa|etape|fase) (\d+|[ivx]+) ?([-–—:.)]|$)")
_KEY_TITLE = re.compile(
    r"(rating |scoring )?(key|legend)( to( the)? ratings)?|leyenda|legenda|legende"
    r"|(rating|scoring|severity|occurrence|detection) (scales?|guide|criteria|key)"
    r"|(escalas?|criterios) de (valoracion|calificacion|avaliacao|severidade?|gravedad|gravidade)"
)
_SUMMARY_TOPIC = "summary-row"
_MOST_QUESTIONS = 20
_LONGEST_KEY = 40
# In these, "Illegible" and "Not available" say something.
_DESCRIBING = ("group", "name", "cause", "effect", "note")
_FILLERS = frozenset(
    key(text)
    for text in """n/a, n/d, none, not applicable, no aplica, não se aplica, sans objet, ditto,
        idem, same as above""".split(",")  # noqa: SIM905
)


def apply_layout(reading: Reading) -> None:
    """Skip the rows that are no failures, and fill in what each of the others leaves to them."""
    # A plain list of names has no such rows, and may well have an item called "Key" or "Max".
    is_rated = bool(reading.mapping.keys() & FACTORS.keys())
    key_start = _start_of_key(reading) if is_rated else len(reading.rows)
    for row in reading.rows[key_start:]:
        row.skip(_("The row is part of the key to the ratings."))
    non_data_rows = NonDataRows(
        replace(reading.kind, identifying=()), reading.table, reading.mapping
    )
    above: dict[str, Any] = {}
    for position, row in enumerate(reading.rows[:key_start]):
        step = _step_in(reading, row, is_rated=is_rated)
        if position == 0 and states_scales(row.cells):
            row.skip(_("The row is part of the headings."))
        elif step and not non_data_rows.reason_to_skip(row.cells, position):
            row.skip(_("The row names the step of those below it."))
            above = {"group": step}
        elif row.outcome is None and is_rated and _is_summary(reading, row):
            row.skip(_("The row is a total."))
        elif row.outcome is None:
            _drop_empty_words(row.values)
            _carry_down(above, row.values)
            above = row.values


def _texts(row: Row) -> list[str]:
    """Return the row's different texts. A cell that is merged across may come once for each."""
    return list(dict.fromkeys(filter(None, (tidy(text_of(cell)) for cell in row.cells))))


def _plain(text: str) -> str:
    return " ".join(words(text[:200]))


def _start_of_key(reading: Reading) -> int:
    """Return where a key to the ratings starts, or else the number of rows.

    It has its title below an empty row near the end. A row whose ratings differ is a failure's.
    """
    rows = reading.rows
    start = len(rows)
    for position in reversed(range(max(len(rows) - _LONGEST_KEY, 1), len(rows))):
        ratings = {number_in(reading.cell(rows[position], factor)) for factor in FACTORS}
        if len(ratings - {None}) > 1:
            break
        texts = _texts(rows[position])
        if texts and _KEY_TITLE.fullmatch(_plain(texts[0])) and not _texts(rows[position - 1]):
            start = position
    return start


def _step_in(reading: Reading, row: Row, *, is_rated: bool) -> str:
    """Return the step that a row holds and nothing else, or ""."""
    texts = _texts(row)
    if len(texts) != 1 or row.outcome == Outcome.REFUSED:
        return ""
    is_banner = (
        row.number - 1 in reading.table.sheet.banners
        or _STEP.match(fold(texts[0]))
        # A code has a digit in it, and no space.
        or (reading.cell(row, "id") != "" and (" " in texts[0] or texts[0].isalpha()))
    )
    return texts[0] if reading.cell(row, "group") != "" or (is_rated and is_banner) else ""


def _is_summary(reading: Reading, row: Row) -> bool:
    """Return whether a row has no other text than its step and "Average" or the like.

    The preview shows this as an assumption, since a failure may be called "Media".
    """
    texts = [text for text in _texts(row) if any(map(str.isalpha, text))]
    labels = [text for text in texts if text != row.values.get("group")] or texts
    if len(labels) != 1 or not is_summary(labels[0]):
        return False
    if len(reading.answered) >= _MOST_QUESTIONS:
        return True
    prompt = _("Row %(row)s, “%(text)s”") % {"row": row.number, "text": labels[0]}
    choices = [("total", _("A total, to be left out")), ("failure", _("A failure"))]
    return reading.assume(_SUMMARY_TOPIC, prompt, choices, "total", str(row.number)) == "total"


def _drop_empty_words(values: dict[str, Any]) -> None:
    """Remove the texts that only say "none", but from the controls, where that is worth knowing."""
    for name, value in list(values.items()):
        if not isinstance(value, str) or name == "controls":
            continue
        if name in _DESCRIBING:
            is_empty = not key(value) or key(value) in _FILLERS
        else:
            is_empty = not cells.says_something(value)
        if is_empty:
            del values[name]


def _carry_down(above: dict[str, Any], values: dict[str, Any]) -> None:
    """Fill a row's blank step, and its blank failure with its effect and severity, from above.

    A worksheet names a step once for its failures, and a failure once for its causes. A new step
    inherits no failure.
    """
    inherited = ["group"]
    if "name" not in values and _is_as_above(above, values, "group"):
        inherited.append("name")
        if _is_as_above(above, values, "effect"):
            severities = [name for name in above if factor_of(name) == "S"]
            inherited += ["effect", *(name for name in severities if name != "residual_S")]
    for name in inherited:
        if name in above:
            values.setdefault(name, above[name])


def _is_as_above(above: dict[str, Any], values: dict[str, Any], name: str) -> bool:
    """Return whether a row leaves a field blank, or repeats it as a merged cell does."""
    return name not in values or values[name] == above.get(name)
