"""Writing many records at once, with their history."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from django.db import models

from riskweb.accounts.access import Actor
from riskweb.database import bulk
from riskweb.history.services import Difference, assign, history_value, note_changes
from riskweb.text import tidy, tidy_lines

_NEW: list[Any] = [None, None]


@dataclass(frozen=True, slots=True)
class Edit:
    """Values that have been set on a record, and not yet stored."""

    record: Any
    difference: Difference
    created: bool

    @classmethod
    def of(cls, record: models.Model, values: Mapping[str, Any]) -> Self:
        if record.pk is not None:
            return cls(record, assign(record, values), created=False)
        for name, value in values.items():
            setattr(record, name, value)
        # The history keeps no values of a new record.
        return cls(record, dict.fromkeys(values, _NEW), created=True)

    @classmethod
    def correction(
        cls, record: Any, values: Mapping[str, Any], remembered: Collection[str]
    ) -> Self:
        """A person's edit, which importing the old value again must not undo."""
        edit = cls.of(record, values)
        for name, (before, after) in edit.difference.items() if not edit.created else ():
            if name in remembered and record.corrected.setdefault(name, before) == after:
                del record.corrected[name]
        return edit


def drop_corrected(record: Any, values: dict[str, Any]) -> list[str]:
    """Take out of a file's values those that a person has corrected, and name their fields."""
    kept = []
    for name in sorted(record.corrected.keys() & values.keys()):
        if history_value(values[name]) == record.corrected[name]:
            del values[name]
            kept.append(name)
        elif values[name] != getattr(record, name):
            del record.corrected[name]
    return kept


def tidied(model: type[models.Model], values: Mapping[str, Any]) -> dict[str, Any]:
    def clean(name: str, text: str) -> str:
        has_lines = isinstance(model._meta.get_field(name), models.TextField)
        return tidy_lines(text) if has_lines else tidy(text)

    return {
        name: clean(name, each) if isinstance(each, str) else each for name, each in values.items()
    }


def write(actor: Actor, edits: Iterable[Edit], note: str = "") -> list[Edit]:
    """Store the edits that change anything, all of one model, and return them."""
    edits = [edit for edit in edits if edit.created or edit.difference]
    if not edits:
        return edits
    model = type(edits[0].record)
    by_fields = defaultdict(list)
    for edit in edits:
        edit.record.derive()
        if not edit.created:
            by_fields[frozenset(edit.difference)].append(edit.record)
    bulk.insert([edit.record for edit in edits if edit.created])
    for fields, records in by_fields.items():
        bulk.update(records, [*fields, *model.DERIVED])
    differences = {edit.record.pk: None if edit.created else edit.difference for edit in edits}
    note_changes(actor, model, differences, note)
    return edits
