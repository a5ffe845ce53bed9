"""What people have done to types, their names and their failure modes, read from the history."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from django.db.models import Model
from django.utils.translation import gettext_noop

from devices.models import Alias, DeviceType, FailureMode
from devices.type_names import names_changed
from riskweb.accounts.access import Actor
from riskweb.history.models import Change
from riskweb.text import key

LIBRARY = Actor(None, "library")
TYPE_SUBJECT = DeviceType._meta.label_lower
MODE_SUBJECT = FailureMode._meta.label_lower


class PeoplesEdits:
    """Every change to a type or a failure mode that the library did not make itself."""

    def __init__(self, types: Mapping[int, DeviceType]) -> None:
        self._types = types
        self._changes: dict[tuple[str, int], list[Change]] = defaultdict(list)
        self._added_names: set[str] = set()
        self._removed_names: set[tuple[int, str]] = set()
        changes = Change.objects.filter(subject__in=(TYPE_SUBJECT, MODE_SUBJECT))
        for change in changes.exclude(via=LIBRARY.via).order_by("pk"):
            self._changes[change.subject, change.subject_id].append(change)
            removed, added = names_changed(change)
            self._added_names.update(map(key, added))
            self._removed_names.update((change.subject_id, key(name)) for name in removed)
        self._with_own_names = self._types_with_own_names()

    def _of(self, record: Model) -> list[Change]:
        return self._changes.get((record._meta.label_lower, record.pk), [])

    def fields_of(self, record: Model) -> set[str]:
        """Return the fields of the record that a person has ever changed."""
        return {name for change in self._of(record) for name in change.fields}

    def created(self, record: Model) -> bool:
        """Tell whether a person made the record, for example by splitting or merging a type."""
        return any(change.created for change in self._of(record))

    def names_of(self, record: DeviceType | FailureMode) -> list[str]:
        """Return the record's name, and every name that it had before a person renamed it."""
        renamings = [change for change in self._of(record) if "name" in change.fields]
        return [record.name, *(change.fields["name"][0] for change in renamings)]

    def chose(self, alias: Alias) -> bool:
        """Tell whether a person added or confirmed the alias, or may have."""
        return (
            alias.confirmed
            or alias.key in self._added_names
            or alias.device_type_id in self._with_own_names
        )

    def removed(self, alias_key: str, device_type: DeviceType) -> bool:
        """Tell whether a person took the name from the type, or from one it was merged into."""
        return any(
            (holder.pk, alias_key) in self._removed_names for holder in self.merges_of(device_type)
        )

    def merges_of(self, device_type: DeviceType) -> list[DeviceType]:
        """Return the type and each that it was merged into. The last one has its names now."""
        chain = [device_type]
        while target_id := chain[-1].merged_into_id:
            chain.append(self._types[target_id])
        return chain

    def _types_with_own_names(self) -> set[int]:
        """Return the ids of the types that may hold names which a person gave without a trace.

        The history does not list the names of a new type, nor those that a merge moves.
        """
        ids: set[int] = set()
        for device_type in self._types.values():
            if not device_type.library_key:
                ids.update(holder.pk for holder in self.merges_of(device_type))
            if not device_type.merged_into_id:
                # A merge that was undone has left its names with the other type.
                targets = {
                    change.fields["merged_into"][1]
                    for change in self._of(device_type)
                    if "merged_into" in change.fields
                }
                if targets:
                    ids.update(
                        pk
                        for pk, other in self._types.items()
                        if targets.intersection(self.names_of(other))
                    )
        return ids

    def origins(self) -> dict[int, list[DeviceType]]:
        """Return, by a type's id, the types that it was split from or took in, at any remove."""
        origins: dict[int, set[int]] = defaultdict(set)
        for _change_id, source_id, heir_id in sorted(self._splits_and_merges()):
            origins[heir_id] |= {source_id, *origins[source_id]} - {heir_id}
        return {heir: [self._types[pk] for pk in sorted(ids)] for heir, ids in origins.items()}

    def _splits_and_merges(self) -> Iterator[tuple[int, int, int]]:
        """Yield each as the id of its history entry, of the source and of the receiving type."""
        # The note on the new type's first entry is the only trace that a split leaves.
        sources = defaultdict(list)
        split_note = gettext_noop("Split from %(type)s")
        for pk, device_type in self._types.items():
            for name in self.names_of(device_type):
                sources[split_note % {"type": name}].append(pk)
        for pk, device_type in self._types.items():
            merges = []
            for change in self._of(device_type):
                if change.created:
                    yield from ((change.pk, source, pk) for source in sources[change.note])
                if "merged_into" in change.fields:
                    merges.append(change.pk)
            if merges and device_type.merged_into_id:
                yield merges[-1], pk, device_type.merged_into_id
