"""Writing many records at once, with their history."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

from django.db import models

from riskweb.accounts.access import Actor
from riskweb.database import bulk
from riskweb.database.ids import new_ids
from riskweb.history.services import Difference, assign, history_value, note_changes
from riskweb.text import tidy, tidy_lines

# The history keeps no values of a new record, so all its fields share this [before, after].
_NEW: list[Any] = [None, None]


@dataclass(frozen=True, slots=True)
class Edit:
    """Values that have been set on a record, and not yet stored."""

    record: Any
    difference: Difference
    created: bool

    @classmethod
    def of(cls, record: models.Model, values: Mapping[str, Any]) -> Self:
        """Set the values on the record, and return the edit that says what changed."""
        if record.pk is not None:
            return cls(record, assign(record, values), created=False)
        for name, value in values.items():
            setattr(record, name, value)
        return cls(record, dict.fromkeys(values, _NEW), created=True)

    @classmethod
    def correction(
        cls, record: Any, values: Mapping[str, Any], remembered: Collection[str]
    ) -> Self:
        """Return a person's edit, which importing the old value again must not undo.

        For each changed field in `remembered`, `record.corrected` keeps its value from before
        the first correction, until someone sets it back to that value.
        """
        edit = cls.of(record, values)
        if edit.created:
            return edit
        for name, (before, after) in edit.difference.items():
            if name in remembered:
                original = record.corrected.setdefault(name, before)
                if after == original:
                    del record.corrected[name]
        return edit


def drop_corrected(record: Any, values: dict[str, Any]) -> list[str]:
    """Take out of a file's values those that a person has corrected, and return their fields."""
    kept = []
    for name in sorted(record.corrected.keys() & values.keys()):
        if history_value(values[name]) == record.corrected[name]:
            del values[name]
            kept.append(name)
        elif values[name] != getattr(record, name):
            # Neither the old value nor the correction: the file has news, which wins.
            del record.corrected[name]
    return kept


def tidied(model: type[models.Model], values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values with their texts tidied. Only a TextField keeps its line breaks."""

    def clean(name: str, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        has_lines = isinstance(model._meta.get_field(name), models.TextField)
        return tidy_lines(value) if has_lines else tidy(value)

    return {name: clean(name, value) for name, value in values.items()}


def write(actor: Actor, edits: Iterable[Edit], note: str = "") -> list[Edit]:
    """Store the edits that change anything, all of one model, and return them."""
    edits = [edit for edit in edits if edit.created or edit.difference]
    if not edits:
        return edits
    model = type(edits[0].record)
    # Each record is written only in the fields that changed on it.
    by_changed_fields = defaultdict(list)
    for edit in edits:
        edit.record.derive()
        if not edit.created:
            by_changed_fields[frozenset(edit.difference)].append(edit.record)
    bulk.insert([edit.record for edit in edits if edit.created])
    for fields, records in by_changed_fields.items():
        bulk.update(records, [*fields, *model.DERIVED])
    differences = {edit.record.pk: None if edit.created else edit.difference for edit in edits}
    note_changes(actor, model, differences, note)
    return edits


def write_new(actor: Actor, model: Any, records: Iterator[Any], count: int, note: str) -> None:
    """Store so many new records while they are being made, which must need no query."""
    ids = new_ids(model, count)

    def completed() -> Iterator[Any]:
        for record, pk in zip(records, ids, strict=True):
            record.id = pk
            record.derive()
            yield record

    bulk.insert_columns(model, bulk.column_batches(model, completed()))
    note_changes(actor, model, dict.fromkeys(ids), note)
