"""Rating columns that repeat: the ratings after the action, or those of further people."""

from dataclasses import replace
from itertools import takewhile

from django.utils.translation import gettext as _

from assessments.studies.worksheets.headings import HEADINGS, is_summary
from assessments.studies.worksheets.rating_cells import number_in
from devices.importing.cells import Texts
from devices.importing.columns import read_column
from devices.importing.headings import guesses
from devices.importing.kinds import Field
from devices.importing.reading import Reading
from devices.importing.sheets import text_of
from engine.fmea.items import FACTORS
from riskweb.text import key, tidy

_TOPIC = "repeated-ratings"
_AFTERWARDS = "afterwards"
_PEOPLE = "people"
_ACTION = Field("treatment", "", HEADINGS["treatment"], Texts(0))


def rating_key(factor: str, rater: int) -> str:
    """Return the key of a rating among a row's values. The first rater's number is 1."""
    return factor if rater == 1 else f"{factor} by {rater}"


def factor_of(name: str) -> str:
    """Return the factor that a key of a row's values is about. Any other key stays as it is."""
    return name.removeprefix("residual_").partition(" by ")[0]


def settle_repeats(reading: Reading) -> None:
    """Decide what each further column of a factor holds.

    One that follows the action's column has the ratings afterwards. One that shares a merged
    heading with the first has another rater's. For any other, the preview asks.
    """
    repeats = _repeats(reading)
    action = _action_column(reading)
    is_in_doubt = any(column < action for columns in repeats.values() for column in columns)
    answer = _ask(reading) if is_in_doubt else ""
    for factor, columns in repeats.items():
        afterwards = f"residual_{factor}"
        of_people = _under_one_heading(reading, reading.mapping[factor])
        if answer == _PEOPLE:
            of_people += [column for column in columns if column < action]
            columns = [column for column in columns if column > action]
        if reading.mapping.get(afterwards) in of_people:
            del reading.mapping[afterwards]
        # A sheet may have the people's average beside them.
        of_people = [column for column in of_people if not is_summary(_name_at(reading, column))]
        for rater, column in enumerate(of_people, start=2):
            reading.mapping[rating_key(factor, rater)] = column
        is_declined = afterwards in reading.options.mapping and not answer
        if columns and reading.kind.field(afterwards) and not is_declined:
            reading.mapping.setdefault(afterwards, columns[0])
    if len(names := rater_names(reading)) > 1:
        listed = ", ".join(names.values())
        reading.warnings.append(_("The ratings are those of: %(names)s.") % {"names": listed})


def _repeats(reading: Reading) -> dict[str, list[int]]:
    """Return for each factor the later columns with its heading, whatever is in brackets."""
    headings = [key(cell.partition("(")[0]) for cell in reading.table.header_cells]
    repeats = {}
    for factor in FACTORS.keys() & reading.mapping.keys():
        first = reading.mapping[factor]
        later = range(first + 1, len(headings)) if headings[first] else ()
        repeats[factor] = [column for column in later if headings[column] == headings[first]]
    return repeats


def _action_column(reading: Reading) -> int:
    """Return the first column of actions after the first ratings, or else the table's width.

    It parts the ratings before from those afterwards, also for a method that keeps no actions.
    """
    headings = reading.table.header_cells
    actions = [guess.column for guess in guesses((_ACTION,), headings)]
    actions.append(reading.mapping.get("treatment", -1))
    first = min((reading.mapping[name] for name in FACTORS if name in reading.mapping), default=0)
    return min((column for column in actions if column > first), default=len(headings))


def _under_one_heading(reading: Reading, first: int) -> list[int]:
    """Return the columns of the further people who share this column's heading.

    Each has a name in the first row and numbers below it, unlike a column that describes a rating.
    """
    table = reading.table

    def is_a_persons(column: int) -> bool:
        name, *below = table.first_cells(column) or [""]
        is_named = text_of(name)[:1].isalpha() and name in table.rows[0][column : column + 1]
        return is_named and any(number_in(cell) is not None for cell in below)

    if not is_a_persons(first):
        return []
    later = range(first + 1, len(table.header_cells))
    unheaded = takewhile(lambda column: not table.header_cells[column], later)
    return list(filter(is_a_persons, unheaded))


def _has_names_below(reading: Reading) -> bool:
    """Return whether the first row names the people who share a factor's heading."""
    firsts = [reading.mapping[factor] for factor in FACTORS if factor in reading.mapping]
    return any(_under_one_heading(reading, first) for first in firsts)


def _name_at(reading: Reading, column: int) -> str:
    """Return whose a column is: the text below its heading, or that of the band above it."""
    table = reading.table
    if _has_names_below(reading):
        cells = table.rows[0][column : column + 1]
    else:
        band = table.sheet.rows[table.header - 1] if table.header else ()
        cells = band[max(column - len(FACTORS) + 1, 0) : column + 1]
    texts = [tidy(text_of(cell)) for cell in cells if cell != ""]
    return texts[-1][:100] if texts else ""


def _ask(reading: Reading) -> str:
    choices = [
        (_AFTERWARDS, _("The ratings after the action")),
        (_PEOPLE, _("Other people’s ratings")),
    ]
    prompt = _("The rating columns appear more than once. What do the later ones hold?")
    return reading.choose(
        _TOPIC, prompt, choices, _("The second set of ratings is taken as that after the action.")
    )


def read_further_ratings(reading: Reading) -> None:
    """Read the columns of the raters after the first, each as its factor is read."""
    if _has_names_below(reading):
        reading.rows[0].skip(_("The row is part of the headings."))
    for name in reading.mapping:
        if " by " in name and (field := reading.kind.field(factor_of(name))):
            read_column(reading, replace(field, name=name), reading.records)


def rater_names(reading: Reading) -> dict[int, str]:
    """Return each rater's name by number: what heads their columns, or else "Worksheet"."""
    first_columns: dict[int, int] = {}
    for name, column in sorted(reading.mapping.items(), key=lambda entry: entry[1]):
        factor, _by, rater = name.partition(" by ")
        if factor in FACTORS:
            first_columns.setdefault(int(rater or 1), column)
    if len(first_columns) < 2:
        return {1: _("Worksheet")}
    names = {rater: _name_at(reading, column) for rater, column in first_columns.items()}
    if all(names.values()) and len(set(map(key, names.values()))) == len(names):
        return names
    return {rater: f"{_('Worksheet')} {rater}" for rater in first_columns}
