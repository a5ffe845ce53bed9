"""The fields with which a form edits named sets of items, such as a map's scenarios."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from engine.references import ItemSets, levels_of
from riskweb.text import tidy
from riskweb.web.forms import Checkboxes
from riskweb.web.grids import GridForm, NumberField


def add_item_sets(
    form: GridForm, sets: ItemSets, names: Mapping[str, str], value: Mapping[str, Any]
) -> Callable[[], dict[str, Any] | None]:
    """Add a section for each level of each set, and return the function that reads them back."""
    # The last, empty entry is where a new set is typed.
    entries = [*_by_level(value), ("", 1, [])]
    fields = [f"{sets.id}.{number}" for number in range(len(entries))]
    for field, (name, level, ids) in zip(fields, entries, strict=True):
        form.section_starts[field] = name or _("%(label)s: a new one") % {"label": _(sets.label)}
        if name:
            help_text = _("Clear the name and the ticks to remove it.")
        else:
            help_text = _("Repeat a name to hold more concepts at another level.")
        form.fields[field] = forms.CharField(
            label=_("Name"), help_text=help_text, initial=name, required=False
        )
        form.fields[f"{field}.level"] = NumberField(
            label=_("Level"), help_text=_(sets.help), initial=level, required=False
        )
        form.fields[f"{field}.items"] = forms.MultipleChoiceField(
            label=_("Holds"), choices=names.items(), initial=ids, required=False, widget=Checkboxes
        )
    return lambda: _read(form, fields)


def _by_level(sets: Mapping[str, Any]) -> Iterator[tuple[str, float, list[str]]]:
    for name, members in sets.items():
        levels = levels_of(members)
        for level in dict.fromkeys(levels.values()):
            yield name, level, [key for key in levels if levels[key] == level]


def _read(form: GridForm, fields: list[str]) -> dict[str, Any] | None:
    given: dict[str, dict[str, Any]] = {}
    for field in fields:
        name = tidy(form.cleaned_data[field])
        ids = form.cleaned_data[f"{field}.items"]
        level = form.cleaned_data[f"{field}.level"]
        level = 1 if level is None else level
        held = given.get(name, {})
        if (ids and not name) or level in held.values() or held.keys() & set(ids):
            form.add_error(field, _("Give it a name of its own."))
        elif name:
            given[name] = held | dict.fromkeys(ids, level)
    # A set that is all at 1 is stored as the plain list that every release reads.
    sets = {name: held if set(held.values()) - {1} else list(held) for name, held in given.items()}
    return sets or None
