from typing import Any

from django import forms
from django.conf import settings
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from devices.importing.cells import Dates, Numbers
from devices.importing.kinds import KINDS, Kind
from devices.importing.options import Options
from riskweb.accounts.access import Actor
from riskweb.text import tidy
from riskweb.web.forms import Radios


class UploadForm(forms.Form):
    kind = forms.ChoiceField(label=_("What the file holds"), widget=Radios, initial="devices")
    file = forms.FileField(
        widget=forms.FileInput(
            {
                "data-most-bytes": settings.UPLOAD_BYTES,
                "data-too-large": _("The file is larger than 300 MB. Split it."),
            }
        ),
        label=_("File"),
        help_text=_(
            "Excel, OpenDocument or CSV, as exported. Recalls also as openFDA’s JSON or zip."
        ),
    )

    def __init__(self, actor: Actor, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        kind: Any = self.fields["kind"]
        kind.choices = [(each.key, each.label) for each in KINDS.values() if actor.can(each.role)]


def posted_options(kind: Kind, data: QueryDict, earlier: Options) -> Options:
    """The answers on the preview page. Its fields depend on the file, so no Form declares them."""

    def text(name: str) -> str:
        return data.get(name, "").replace("\x00", "")

    def chosen(name: str, choices: Any) -> str:
        return text(name) if text(name) in dict(choices) else getattr(earlier, name)

    header_row = text("header_row")
    options = Options(
        sheet=text("sheet"),
        header_row=int(header_row) if header_row.isdecimal() and len(header_row) < 8 else None,
        encoding=text("encoding"),
        dates=chosen("dates", Dates.choices),
        decimal=chosen("decimal", Numbers.choices),
        trust_tags="trust_tags" in data,
        skip_bad_rows="skip_bad_rows" in data,
        dry_run="dry_run" in data,
    )
    if options.sheet != text("shown_sheet"):
        return Options(sheet=options.sheet)
    if (header_row, options.encoding) != (text("shown_header_row"), earlier.encoding):
        return options  # The columns on the page were those of another reading.
    for field in kind.fields:
        if f"column:{field.name}" in data:
            options.mapping[field.name] = text(f"column:{field.name}")
        if default := tidy(text(f"default:{field.name}")):
            options.defaults[field.name] = default
        prefix = f"value:{field.name}:"
        given = {
            tidy(name.removeprefix(prefix)): text(name) for name in data if name.startswith(prefix)
        }
        if answers := {code: meaning for code, meaning in given.items() if meaning}:
            options.values[field.name] = answers
    return options
