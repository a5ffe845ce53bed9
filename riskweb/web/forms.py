"""How forms look, and the one way in which a page hands a form to a service."""

import html
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Model, QuerySet
from django.forms.renderers import TemplatesSetting
from django.forms.utils import flatatt
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from riskweb.languages.library import in_every_language, library_names, library_text
from riskweb.languages.numbers import local_amount
from riskweb.text import fold, tidy
from riskweb.web.conflicts import reconcile, shown_values


class StyledField(forms.BoundField):
    """A bound field with Bootstrap's classes, which shows a whole number without decimals."""

    def value(self) -> Any:
        value = super().value()
        is_whole = isinstance(value, float | Decimal) and value % 1 == 0
        return int(value) if is_whole else value

    def build_widget_attrs(self, attrs: Any, widget: Any = None) -> Any:
        attrs = super().build_widget_attrs(attrs, widget)
        widget = widget or self.field.widget
        if isinstance(widget, forms.CheckboxInput | forms.RadioSelect):
            style = "form-check-input"
        elif isinstance(widget, forms.Select):
            style = "form-select"
        else:
            style = "form-control"
        if self.errors:
            style += " is-invalid"
        return {**attrs, "class": style}


class Renderer(TemplatesSetting):
    """The renderer of every form, which the setting `FORM_RENDERER` names."""

    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"
    bound_field_class = StyledField


class Checkboxes(forms.CheckboxSelectMultiple):
    template_name = "forms/choices.html"


def _names_as_shown(records: QuerySet[Any]) -> list[tuple[int, str]]:
    """Return each record's id and name. Translated names are sorted anew."""
    stored = list(records.values_list("pk", "name"))
    shown = list(library_names(dict(stored)).items())
    return stored if shown == stored else sorted(shown, key=lambda pair: fold(pair[1]))


class LongCheckboxes(Checkboxes):
    """Checkboxes for what may be thousands of records with a `name`, written as in `LongSelect`."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        choices: Any = self.choices
        chosen = set(self.format_value(value))
        box = f'<input type="checkbox" class="form-check-input" name="{html.escape(name)}"'
        boxes = [
            f'<label class="choice">{box} value="{pk}"'
            f"{' checked' if str(pk) in chosen else ''}> <span>{html.escape(label)}</span></label>"
            for pk, label in _names_as_shown(choices.queryset)
        ]
        if not boxes:
            return super().render(name, value, attrs, renderer)
        return format_html('<div class="choices">{}</div>', SafeString("\n".join(boxes)))


class Radios(forms.RadioSelect):
    template_name = "forms/choices.html"


class RadioList(Radios):
    """Radio buttons that stand one under the other."""


class DateInput(forms.DateInput):
    """The browser's own date picker."""

    input_type = "date"


class SuggestionInput(forms.TextInput):
    """A text box that offers the values already in use."""

    template_name = "forms/suggesting.html"

    values: Callable[[], Iterable[str]] = tuple
    """The function that returns the values to offer. By default there are none."""

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        attrs = {**attrs, "list": f"{name}-values", "autocomplete": "off"}
        context = super().get_context(name, value, attrs)
        return {**context, "values": self.values()}


class LongSelect(forms.Select):
    """A fast drop-down list for a model choice field whose records have a `name`.

    It writes its options itself: a template for each of 2,000 would take half a second.
    """

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        choices: Any = self.choices
        ids_and_labels = [
            ("", choices.field.empty_label),
            *_names_as_shown(choices.queryset),
        ]
        options = []
        for pk, label in ids_and_labels:
            selected = " selected" if str(pk) == str(value) else ""
            options.append(f'<option value="{pk}"{selected}>{html.escape(str(label))}</option>')
        attributes = flatatt({"name": name, **self.build_attrs(self.attrs, attrs)})
        return format_html("<select{}>{}</select>", attributes, SafeString("".join(options)))


class ChangesForm(forms.ModelForm):
    """A model form that hands on only what was edited, so as not to undo a colleague's save."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        # The post then says what the page showed, which may no longer be what is stored.
        for field in self.fields.values():
            field.show_hidden_initial = True

    def changes(self) -> dict[str, Any]:
        """Return the values of the edited fields, or of all fields for a new record."""
        names = self.changed_data if self.instance.pk else self.cleaned_data
        return {name: self.cleaned_data[name] for name in names}


class LibraryTextsForm(forms.ModelForm):
    """A model form that shows the starter library's texts translated.

    A text that is left as it was shown stays the library's, and so stays translated for others.
    """

    library_fields: tuple[str, ...] = ()

    def get_initial_for_field(self, field: forms.Field, field_name: str) -> Any:
        stored = super().get_initial_for_field(field, field_name)
        return library_text(stored) if field_name in self.library_fields else stored

    def clean(self) -> Any:
        for name in self.library_fields:
            stored = self.initial.get(name)
            if stored and self.cleaned_data.get(name) in in_every_language(stored):
                self.cleaned_data[name] = stored
        return super().clean()


def labelled_values(record: Model, names: Iterable[str]) -> Iterator[tuple[str, Any]]:
    """Yield the label and the readable value of each of these fields that has a value."""
    for name in names:
        display = getattr(record, f"get_{name}_display", None)
        value = display() if display else getattr(record, name)
        if value and isinstance(value, Decimal):
            value = local_amount(value)
        if value:
            field: Any = record._meta.get_field(name)
            text = _("Yes") if value is True else value
            yield capfirst(field.verbose_name), text


def sections(form: forms.BaseForm) -> Iterator[tuple[str, list[forms.BoundField]]]:
    """Yield each heading of a form with the visible fields under it.

    The form's `section_starts` maps the name of a section's first field to its heading.
    """
    starts = getattr(form, "section_starts", {})
    title = ""
    fields: list[forms.BoundField] = []
    for field in form.visible_fields():
        if field.name in starts:
            if fields:
                yield title, fields
            title = starts[field.name]
            fields = []
        fields.append(field)
    if fields:
        yield title, fields


def posted(request: HttpRequest) -> Any:
    """Return the data to bind a form to, or None unless this is a POST. An empty POST binds."""
    return request.POST if request.method == "POST" else None


def posted_ids(request: HttpRequest, name: str) -> list[int]:
    """Return the ids posted under this name, leaving out whatever is not an id."""
    # Eighteen digits always fit the database's 64-bit integers.
    return [int(text) for text in request.POST.getlist(name) if text.isdecimal() and len(text) < 19]


def posted_entries(request: HttpRequest, prefix: str) -> dict[str, str]:
    """Return the tidied text of each filled field with this prefix, by the rest of its name."""
    texts = {
        name.removeprefix(prefix): tidy(request.POST.get(name, ""))
        for name in request.POST
        if name.startswith(prefix)
    }
    return {name: text for name, text in texts.items() if text}


def submit(form: forms.BaseForm, service: Callable[[dict[str, Any]], Any]) -> Any:
    """Call the service with a valid form's data, and return its result.

    If the form is invalid or the service refuses, return None and leave the faults on the form.
    """
    if not form.is_valid():
        return None
    try:
        return service(form.cleaned_data)
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for name, faults in by_field.items():
            # A fault in a field that this form lacks is shown for the form as a whole.
            field_name = name if name in form.fields else None
            form.add_error(field_name, ValidationError(faults))
        return None


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    service: Callable[[dict[str, Any]], Any],
    *,
    template: str = "forms/page.html",
    done: str = "",
    **context: Any,
) -> HttpResponse:
    """Show a form or, once it is saved, go to the record or address that the service returns.

    `done` replaces the message "Saved.", and `context` goes to the template.
    """
    shown = shown_values(form)
    reconcile(form)
    if destination := submit(form, service):
        messages.success(request, done or _("Saved."))
        return redirect(destination)
    return render(request, template, {"form": form, "shown_values": shown, **context})


def run_button_action(request: HttpRequest, service: Callable[[], Any], done: str = "") -> Any:
    """Call a service for a button that has no form, and tell the user how it went.

    Return the service's result, or None if it refused. `done` is the message for success.
    """
    try:
        result = service()
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return None
    if done:
        messages.success(request, done)
    return result
