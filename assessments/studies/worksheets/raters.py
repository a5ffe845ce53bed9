"""Rating columns that repeat: the ratings after the action, or those of further people."""

from dataclasses import replace

from django.utils.translation import gettext as _

from devices.importing.columns import read_column
from devices.importing.reading import Reading
from devices.importing.sheets import text_of
from engine.fmea.items import FACTORS
from riskweb.text import key, tidy

_TOPIC = "repeated-ratings"
_AFTERWARDS = "afterwards"
_PEOPLE = "people"


def name_for(factor: str, rater: int) -> str:
    """Return the key of a rating among a row's values. The first rater's number is 1."""
    return factor if rater == 1 else f"{factor} by {rater}"


def factor_of(name: str) -> str:
    """Return the factor that a key of a row's values is about. Any other key stays as it is."""
    return name.removeprefix("residual_").partition(" by ")[0]


def settle_repeats(reading: Reading) -> None:
    """Decide what each further column with a factor's heading holds.

    After the action's column, it is what is expected afterwards. Otherwise a person is asked.
    """
    repeats = _repeats(reading)
    action = reading.mapping.get("treatment", len(reading.table.header_cells))
    is_in_doubt = any(column < action for columns in repeats.values() for column in columns)
    answer = _ask(reading) if is_in_doubt else ""
    for factor, columns in repeats.items():
        afterwards = f"residual_{factor}"
        if answer == _PEOPLE:
            of_people = [column for column in columns if column < action]
            if reading.mapping.get(afterwards) in of_people:
                del reading.mapping[afterwards]
            for rater, column in enumerate(of_people, start=2):
                reading.mapping[name_for(factor, rater)] = column
            columns = columns[len(of_people) :]
        is_declined = afterwards in reading.options.mapping and not answer
        if columns and reading.kind.field(afterwards) and not is_declined:
            reading.mapping.setdefault(afterwards, columns[0])


def _repeats(reading: Reading) -> dict[str, list[int]]:
    """Return for each factor the later columns that have the heading of its own."""
    headings = [key(cell) for cell in reading.table.header_cells]
    repeats = {}
    for factor in FACTORS.keys() & reading.mapping.keys():
        first = reading.mapping[factor]
        later = range(first + 1, len(headings))
        repeats[factor] = [column for column in later if headings[column] == headings[first]]
    return repeats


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
    for name in reading.mapping:
        if " by " in name and (field := reading.kind.field(factor_of(name))):
            read_column(reading, replace(field, name=name), reading.records)


def rater_names(reading: Reading) -> dict[int, str]:
    """Return each rater's name by number: what stands above their columns, or else "Worksheet"."""
    first_columns: dict[int, int] = {}
    for name, column in sorted(reading.mapping.items(), key=lambda entry: entry[1]):
        factor, _by, rater = name.partition(" by ")
        if factor in FACTORS:
            first_columns.setdefault(int(rater or 1), column)
    if len(first_columns) < 2:
        return {1: _("Worksheet")}
    table = reading.table
    above = dict(enumerate(table.sheet.rows[table.header - 1])) if table.header else {}
    names = {
        rater: tidy(text_of(above.get(column, "")))[:100] for rater, column in first_columns.items()
    }
    if all(names.values()) and len(set(map(key, names.values()))) == len(names):
        return names
    return {rater: f"{_('Worksheet')} {rater}" for rater in first_columns}
