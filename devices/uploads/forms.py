"""What a person posts to import a file: the file itself, and the answers on its preview."""

from typing import Any

from django import forms
from django.conf import settings
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from devices.importing.cells import Dates, Numbers
from devices.importing.kinds import KINDS, Kind
from devices.importing.options import Options
from devices.importing.questions import Choices
from riskweb.accounts.access import Actor
from riskweb.text import tidy
from riskweb.web.forms import Radios

WORK_IT_OUT = "any"


class UploadForm(forms.Form):
    kind = forms.ChoiceField(label=_("What the file holds"), widget=Radios, initial=WORK_IT_OUT)
    file = forms.FileField(
        widget=forms.FileInput(
            {
                "data-most-bytes": settings.UPLOAD_BYTES,
                "data-too-large": _("The file is larger than 300 MB. Split it."),
            }
        ),
        label=_("File"),
        help_text=_(
            "Excel, OpenDocument or CSV, as exported. Devices also as a FHIR Bundle, and recalls "
            "as openFDA’s JSON or zip."
        ),
    )

    def __init__(self, actor: Actor, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        kind_field: Any = self.fields["kind"]
        kind_field.choices = [
            (WORK_IT_OUT, _("Devices or work orders: work it out")),
            *((kind.key, kind.label) for kind in KINDS.values() if actor.can(kind.role)),
        ]


def posted_options(kind: Kind, data: QueryDict, earlier: Options) -> Options:
    """Return the options that were posted from the preview page.

    Its fields depend on the file, so no Form declares them.
    """
    sheet = _text(data, "sheet")
    if sheet != _text(data, "shown_sheet"):
        return Options(sheet=sheet, strict=True)  # Every other answer was about another sheet.
    header_row = _text(data, "header_row")
    is_row_number = header_row.isdecimal() and len(header_row) < 8
    options = Options(
        sheet=sheet,
        header_row=int(header_row) if is_row_number else None,
        encoding=_text(data, "encoding"),
        dates=_choice(data, "dates", Dates.choices) or earlier.dates,
        decimal=_choice(data, "decimal", Numbers.choices) or earlier.decimal,
        trust_tags="trust_tags" in data,
        skip_bad_rows="skip_bad_rows" in data,
        dry_run="dry_run" in data,
        strict=True,  # A person is there to answer.
    )
    if header_row != _text(data, "shown_header_row") or options.encoding != earlier.encoding:
        return options  # The columns on the page were those of another reading.
    options.answers = _answers(data)
    if options.answer("encoding") != earlier.answer("encoding"):
        return options  # The headings on the page may read otherwise now.
    if "shown_keep" in data:
        options.keep = [heading.replace("\x00", "") for heading in data.getlist("keep")]
    for field in kind.fields:
        if f"column:{field.name}" in data:
            options.mapping[field.name] = _text(data, f"column:{field.name}")
        if default := tidy(_text(data, f"default:{field.name}")):
            options.defaults[field.name] = default
        if meanings := _meanings(data, field.name):
            options.values[field.name] = meanings
    return options


def _text(data: QueryDict, name: str) -> str:
    # PostgreSQL cannot store a NUL, and no Form is here to refuse one.
    return data.get(name, "").replace("\x00", "")


def _choice(data: QueryDict, name: str, choices: Choices) -> str:
    """Return the posted value if it is one of the choices, else ""."""
    value = _text(data, name)
    return value if value in dict(choices) else ""


def _answers(data: QueryDict) -> dict[str, dict[str, str]]:
    """Return {topic: {text: choice}} for the questions of a topic that were answered."""
    answers: dict[str, dict[str, str]] = {}
    for name in data:
        if name.startswith("answer:") and (choice := _text(data, name)):
            topic, _colon, text = tidy(name).removeprefix("answer:").partition(":")
            answers.setdefault(topic, {})[text] = choice
    return answers


def _meanings(data: QueryDict, field: str) -> dict[str, str]:
    """Return {the file's text: what it means} for the codes of a field that were answered."""
    prefix = f"value:{field}:"
    given = {
        tidy(name.removeprefix(prefix)): _text(data, name)
        for name in data
        if name.startswith(prefix)
    }
    return {code: meaning for code, meaning in given.items() if meaning}
