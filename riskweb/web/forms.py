"""How forms look, and the one way in which a page hands a form to a service."""

import html
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Model
from django.forms.renderers import TemplatesSetting
from django.forms.utils import flatatt
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from riskweb.text import tidy


class StyledField(forms.BoundField):
    def value(self) -> Any:
        value = super().value()
        is_whole = isinstance(value, float | Decimal) and value % 1 == 0
        return int(value) if is_whole else value

    def build_widget_attrs(self, attrs: Any, widget: Any = None) -> Any:
        attrs = super().build_widget_attrs(attrs, widget)
        widget = widget or self.field.widget
        if isinstance(widget, forms.CheckboxInput | forms.RadioSelect):
            style = "form-check-input"
        else:
            style = "form-select" if isinstance(widget, forms.Select) else "form-control"
        return {**attrs, "class": f"{style} is-invalid" if self.errors else style}


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"
    bound_field_class = StyledField


class Checkboxes(forms.CheckboxSelectMultiple):
    template_name = "forms/choices.html"


class Radios(forms.RadioSelect):
    template_name = "forms/choices.html"


class RadioList(Radios):
    """One under the other."""


class DateInput(forms.DateInput):
    input_type = "date"


class SuggestionInput(forms.TextInput):
    """A text box that offers the values already in use."""

    template_name = "forms/suggesting.html"

    values: Callable[[], Iterable[str]] = tuple

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        context = super().get_context(
            name, value, {**attrs, "list": f"{name}-values", "autocomplete": "off"}
        )
        return {**context, "values": self.values()}


class LongSelect(forms.Select):
    """For a model choice by name. A template for each of 2,000 options would take half a second."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        choices: Any = self.choices
        options = "".join(
            f'<option value="{pk}"{" selected" * (str(pk) == str(value))}>'
            f"{html.escape(str(label))}</option>"
            for pk, label in [
                ("", choices.field.empty_label),
                *choices.queryset.values_list("pk", "name"),
            ]
        )
        return format_html(
            "<select{}>{}</select>",
            flatatt({"name": name, **self.build_attrs(self.attrs, attrs)}),
            SafeString(options),
        )


class ChangesForm(forms.ModelForm):
    """Hands on only what was edited, so as not to undo what a colleague saved meanwhile."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for field in self.fields.values():
            field.show_hidden_initial = True

    def changes(self) -> dict[str, Any]:
        names = self.changed_data if self.instance.pk else self.cleaned_data
        return {name: self.cleaned_data[name] for name in names}


def facts(record: Model, names: Iterable[str]) -> Iterator[tuple[str, Any]]:
    """The label and the readable value of each of these fields that has one."""
    for name in names:
        display = getattr(record, f"get_{name}_display", None)
        value = display() if display else getattr(record, name)
        if isinstance(value, Decimal):
            value = f"{value:,}".removesuffix(".00")
        if value:
            field: Any = record._meta.get_field(name)
            yield capfirst(field.verbose_name), _("Yes") if value is True else value


def sections(form: forms.BaseForm) -> Iterator[tuple[str, list[forms.BoundField]]]:
    """A form's fields under its headings: `section_starts` names the first field of each."""
    starts = getattr(form, "section_starts", {})
    title, fields = "", list[forms.BoundField]()
    for field in form.visible_fields():
        if field.name in starts:
            if fields:
                yield title, fields
            title, fields = starts[field.name], []
        fields.append(field)
    if fields:
        yield title, fields


def posted(request: HttpRequest) -> Any:
    """The data to bind a form to. An empty post still binds it."""
    return request.POST if request.method == "POST" else None


def posted_ids(request: HttpRequest, name: str) -> list[int]:
    return [int(each) for each in request.POST.getlist(name) if each.isdecimal() and len(each) < 19]


def posted_entries(request: HttpRequest, prefix: str) -> dict[str, str]:
    """The filled fields whose names start with the prefix, by the rest of their names."""
    texts = {
        name.removeprefix(prefix): request.POST.get(name, "")
        for name in request.POST
        if name.startswith(prefix)
    }
    return {name: tidy(text) for name, text in texts.items() if tidy(text)}


def submit(form: forms.BaseForm, service: Callable[[dict[str, Any]], Any]) -> Any:
    """What the service returns for a valid form. Otherwise None, with the faults on the form."""
    if not form.is_valid():
        return None
    try:
        return service(form.cleaned_data)
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for name, faults in by_field.items():
            form.add_error(name if name in form.fields else None, ValidationError(faults))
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
    """Show a form. Once it is saved, go to what the service returns: a record or an address."""
    if destination := submit(form, service):
        messages.success(request, done or _("Saved."))
        return redirect(destination)
    return render(request, template, {"form": form, **context})


def run_button_action(request: HttpRequest, service: Callable[[], Any], done: str = "") -> Any:
    """Call a service for a button that has no form, and tell the user how it went."""
    try:
        result = service()
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return None
    if done:
        messages.success(request, done)
    return result
