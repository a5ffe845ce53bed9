"""Questions about the file itself, whatever kind of record it holds."""

from typing import TYPE_CHECKING

from django.utils.translation import gettext as _

from devices.importing.encodings import ENCODING_TOPIC
from devices.importing.questions import some_of

if TYPE_CHECKING:
    from devices.importing.reading import Reading


def ask_of_encoding(reading: "Reading") -> None:
    """Show the text in each encoding that fits it, if the guess among them is weak."""
    encodings = reading.table.sheet.encodings
    if len(encodings) > 1:
        choices = [(name, f"{text} ({name})") for name, text in encodings.items()]
        reading.choose(
            ENCODING_TOPIC,
            _("The file does not state its encoding. Which of these reads correctly?"),
            choices,
            _("It is read as the first of these: %(texts)s.")
            % {"texts": "; ".join(label for _name, label in choices[:5])},
        )


def ask_of_formulas(reading: "Reading") -> None:
    """Say how to mend formulas without a saved value, whose cells would otherwise just be empty."""
    table = reading.table
    columns = sorted(table.sheet.unsaved_formulas & set(range(len(table.headings))))
    if columns:
        prompt = _(
            "Formulas in %(columns)s have no saved value. To mend that, open the file in Excel or "
            "LibreOffice, save it, and import it again."
        )
        reading.choose(
            "formulas",
            prompt % {"columns": some_of([f"“{table.headings[column]}”" for column in columns], 6)},
            [("empty", _("Import it as it is, with those cells empty"))],
            _("Those cells are read as empty."),
        )
