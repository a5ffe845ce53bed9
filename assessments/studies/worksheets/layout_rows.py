"""What a worksheet says by its layout: steps over their failures, blanks that repeat, a key."""

import re
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from assessments.studies.worksheets.raters import factor_of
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
_SUMMARY = re.compile(
    r"(overall |rpn |npr )?(average|avg|mean|median|max|maximum|min|minimum|promedio|media"
    r"|mediana|maximo|minimo|moyenne)( rpn| npr| score| rating| general| geral)?"
)
_KEY_TITLE = re.compile(
    r"(rating |scoring )?(key|legend)( to( the)? ratings)?|leyenda|legenda|legende"
    r"|(rating|scoring) (scales?|guide|criteria)"
    r"|(escalas?|criterios) de (valoracion|calificacion|avaliacao)"
)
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
    if is_rated:
        _skip_key(reading.rows)
    non_data_rows = NonDataRows(
        replace(reading.kind, identifying=()), reading.table, reading.mapping
    )
    above: dict[str, Any] = {}
    for position, row in enumerate(reading.rows):
        step = _step_in(reading, row, is_rated=is_rated)
        if step and not non_data_rows.reason_to_skip(row.cells, position):
            row.skip(_("The row names the step of those below it."))
            above = {"group": step}
        elif row.outcome is None and is_rated and _is_summary(row):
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


def _skip_key(rows: list[Row]) -> None:
    """Skip the key to the ratings, which has its title below an empty row near the end."""
    for position in range(max(len(rows) - _LONGEST_KEY, 1), len(rows)):
        texts = _texts(rows[position])
        is_title = texts and _KEY_TITLE.fullmatch(_plain(texts[0]))
        has_figures = any(map(str.isdecimal, texts))
        if is_title and not has_figures and not _texts(rows[position - 1]):
            for row in rows[position:]:
                row.skip(_("The row is part of the key to the ratings."))
            return


def _step_in(reading: Reading, row: Row, *, is_rated: bool) -> str:
    """Return the step that a row holds and nothing else, or ""."""
    texts = _texts(row)
    if len(texts) != 1 or row.outcome == Outcome.REFUSED:
        return ""
    is_step = reading.cell(row, "group") != "" or (is_rated and _STEP.match(fold(texts[0])))
    return texts[0] if is_step and not _KEY_TITLE.fullmatch(_plain(texts[0])) else ""


def _is_summary(row: Row) -> bool:
    """Return whether a row has figures, and no other text than "Average" or the like."""
    texts = [text for text in _texts(row) if any(map(str.isalpha, text))]
    return len(texts) == 1 and bool(_SUMMARY.fullmatch(_plain(texts[0])))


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
    if not values.keys() & {"group", "name"}:
        inherited.append("name")
        if "effect" not in values:
            severities = [name for name in above if factor_of(name) == "S"]
            inherited += ["effect", *(name for name in severities if name != "residual_S")]
    for name in inherited:
        if name in above:
            values.setdefault(name, above[name])
