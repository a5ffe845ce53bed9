"""Saving a record together with the trace of what changed."""

from collections.abc import Mapping
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Model, QuerySet
from django.utils import timezone

from riskweb.accounts.access import Actor
from riskweb.database.bulk import BATCH, insert_columns
from riskweb.history.models import Action, Change, Event
from riskweb.languages.choices import in_english

M = TypeVar("M", bound=Model)
Difference = dict[str, list[Any]]


def history_value(value: Any) -> Any:
    """Return a field's value in the form that the history stores, which is JSON."""
    if value is None or isinstance(value, bool | int | float | str | list | dict):
        return value
    if isinstance(value, Model):
        with in_english():
            return str(value)
    return str(value)


def assign(record: Model, values: Mapping[str, Any]) -> Difference:
    """Set the values and return those that differ, as {field: [before, after]}."""
    difference = {}
    for name, value in values.items():
        before = getattr(record, name, None)
        if before != value:
            difference[name] = [history_value(before), history_value(value)]
            setattr(record, name, value)
    return difference


def build_change(
    actor: Actor,
    record: Model,
    difference: Difference,
    note: str = "",
    *,
    created: bool = False,
    holds_ratings: bool = False,
) -> Change:
    """Return an unsaved history entry for a change to this record."""
    return Change(
        subject=record._meta.label_lower,
        subject_id=record.pk,
        user=actor.user,
        via=actor.via,
        note=note,
        created=created,
        fields={} if created else difference,
        holds_ratings=holds_ratings,
    )


def note_changes(
    actor: Actor, model: type[Model], differences: Mapping[int, Difference | None], note: str
) -> None:
    """Store a history entry for each id. A difference of None means that it was created."""
    same = {
        "subject": model._meta.label_lower,
        "at": timezone.now(),
        "user_id": actor.user and actor.user.pk,
        "via": actor.via,
        "note": note,
    }
    ids = list(differences)
    nothing: Difference = {}

    def batch(some: list[int]) -> dict[str, list[Any]]:
        return {
            **{name: [value] * len(some) for name, value in same.items()},
            "subject_id": some,
            "created": [differences[pk] is None for pk in some],
            "fields": [differences[pk] or nothing for pk in some],
        }

    starts = range(0, len(ids), BATCH)
    insert_columns(Change, (batch(ids[start : start + BATCH]) for start in starts))


def locked(record: M) -> M:
    """Return the record as it is stored now, locked until the transaction ends.

    It is read again because a model form has already put its values on the copy that it hands over.
    """
    if record.pk is None:
        return record
    # `__class__` sees through the lazy wrapper of a request's user.
    # With `no_key`, other transactions can still add rows that point at it.
    return record.__class__._base_manager.select_for_update(no_key=True).get(pk=record.pk)


@transaction.atomic
def save(actor: Actor, record: M, values: Mapping[str, Any], note: str = "") -> M:
    """Check and store the values on a new or existing record, and note what changed."""
    created = record.pk is None
    record = locked(record)
    difference = assign(record, values)
    if created or difference:
        record.full_clean()
        record.save()
        build_change(actor, record, difference, note, created=created).save()
    return record


def history_of(record: Model) -> QuerySet[Change]:
    """Return the record's changes, newest first."""
    changes = Change.objects.filter(subject=record._meta.label_lower, subject_id=record.pk)
    return changes.select_related("user").order_by("-pk")


def latest_change() -> tuple[Any, ...]:
    """Return a value that is different after any change to any record."""
    last = Change.objects.order_by("pk").values_list("pk", "at").last()
    return (last, latest_import())


def latest_import() -> int | None:
    """Return the id of the last import's event. A long import may commit after a later edit."""
    imports = Event.objects.filter(action=Action.IMPORTED)
    return imports.order_by("pk").values_list("pk", flat=True).last()
