"""Noticing that someone else saved a record while its form was open.

The page sends back a digest of what each field showed. A field that only the other person changed
keeps their value. One that both changed is a conflict, which the page shows.
"""

import hashlib
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext as _

SHOWN = "shown-values"
_UNWATCHED = (forms.FileInput, forms.PasswordInput, forms.HiddenInput)


def _watched(form: forms.BaseForm) -> list[forms.BoundField]:
    return [field for field in form if not isinstance(field.field.widget, _UNWATCHED)]


def _stored(field: forms.BoundField) -> list[str]:
    """Return the texts that a browser would send for the field's stored value."""
    value = field.field.prepare_value(field.initial)
    if isinstance(field.field.widget, forms.CheckboxInput):
        return ["on"] if value else []
    if isinstance(value, float | Decimal) and value % 1 == 0:
        value = int(value)
    shown: Any = field.field.widget.format_value(value)
    return _comparable(shown if isinstance(shown, list) else [shown])


def _posted(field: forms.BoundField) -> list[str]:
    value = field.data
    if isinstance(field.field.widget, forms.CheckboxInput):
        return ["on"] if value else []
    return _comparable(value if isinstance(value, list) else [value])


def _comparable(values: list[Any]) -> list[str]:
    texts = (str(value).replace("\r\n", "\n").strip() for value in values if value is not None)
    return sorted(filter(None, texts))


def _digest(value: Any) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:8]


def shown_values(form: forms.BaseForm) -> str:
    """Return the digests of the stored values, for the page to send back as SHOWN."""
    return " ".join(f"{_digest(field.name)}:{_digest(_stored(field))}" for field in _watched(form))


def reconcile(form: forms.BaseForm) -> None:
    """Give a posted form what others have saved meanwhile, and an error for each conflict."""
    if not form.is_bound or SHOWN not in form.data:
        return
    shown = dict(entry.partition(":")[::2] for entry in form.data[SHOWN].split())
    data: Any = form.data.copy()  # type: ignore[attr-defined]
    conflicts = {}
    for field in _watched(form):
        stored = _stored(field)
        posted = _posted(field)
        earlier = shown.get(_digest(field.name))
        if earlier in (None, _digest(stored)) or posted == stored:
            continue
        if earlier == _digest(posted):
            data.setlist(field.html_name, stored)
        else:
            conflicts[field.name] = _in_words(field, stored)
        # A form that hands on only its changes measures them from this.
        data.setlist(field.html_initial_name, stored)
    form.data = data
    message = _("Someone else has just changed this to “%(value)s”. Save again to replace that.")
    for name, value in conflicts.items():
        form.add_error(name, message % {"value": value})


def _in_words(field: forms.BoundField, stored: list[str]) -> str:
    if isinstance(field.field.widget, forms.CheckboxInput):
        return _("Yes") if stored else _("No")
    labels = {str(value): str(label) for value, label in getattr(field.field, "choices", ())}
    return ", ".join(labels.get(text, text) for text in stored) or "—"
