"""Creating or updating many records in one request.

The records are saved as the rows of an import, so they find their stored records by the same rules.
"""

from collections import Counter, defaultdict
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from devices.bulk_edits import tidied
from devices.identifiers import joining_key
from devices.importing.kinds import KINDS, Task
from devices.importing.options import Options
from devices.importing.rows import Row
from devices.models import Device, Outcome, WorkOrder
from devices.orders import services as orders
from devices.units import services as units
from riskweb.accounts.access import Actor
from riskweb.api.resources import StrictSerializer, validated_body
from riskweb.history.events import Action, note_event
from riskweb.text import tidy

MOST_RECORDS = 5000
_BY_NAME: dict[str, Any] = {
    "required": False,
    "allow_blank": True,
    "allow_null": True,
    "help_text": "By name.",
}
# Two records of one batch that agree in all of these are the same record.
_IDENTIFYING_FIELDS = ("number", "asset_tag", "serial_number", "site")


class _Record(StrictSerializer, serializers.ModelSerializer):
    numbers: tuple[str, ...]
    """The fields that identify a record. It must fill at least one of them."""

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        if not any(joining_key(values.get(name, "")) for name in self.numbers):
            raise ValidationError(
                {self.numbers[0]: _("Without a number, a retry could not find this record.")}
            )
        return values


class DeviceRecordSerializer(_Record):
    """A device in a batch. It needs an `asset_tag` or a `serial_number`."""

    site = serializers.CharField(max_length=200, **_BY_NAME)
    type = serializers.CharField(max_length=500, **_BY_NAME)
    numbers = ("asset_tag", "serial_number")

    class Meta:
        model = Device
        fields = ["type" if name == "device_type" else name for name in units.EDITABLE]


class OrderRecordSerializer(_Record):
    """A work order in a batch. It needs a `number`."""

    failure_mode = serializers.CharField(max_length=300, **_BY_NAME)
    numbers = ("number",)

    class Meta:
        model = WorkOrder
        fields = orders.EDITABLE


class _Batch(StrictSerializer):
    skip_bad_rows = serializers.BooleanField(
        default=False, help_text="Save the others. Otherwise one bad record saves none."
    )
    dry_run = serializers.BooleanField(default=False)


class DeviceBatchSerializer(_Batch):
    """Up to 5,000 devices to create or update. An empty value changes nothing."""

    records = DeviceRecordSerializer(many=True, max_length=MOST_RECORDS)  # type: ignore[call-arg]


class OrderBatchSerializer(_Batch):
    """Up to 5,000 work orders to create or update. An empty value changes nothing."""

    records = OrderRecordSerializer(many=True, max_length=MOST_RECORDS)  # type: ignore[call-arg]


class OutcomeSerializer(serializers.Serializer):
    """What became of one record of a batch. Its `id` is null in a dry run, or if it was refused."""

    id = serializers.IntegerField(allow_null=True)
    outcome = serializers.ChoiceField(Outcome.choices)
    remarks = serializers.ListField(child=serializers.CharField())


class AccountSerializer(serializers.Serializer):
    """The result of a batch: whether it was saved, a count of each outcome, and every record's."""

    saved = serializers.BooleanField()
    counts = serializers.DictField(child=serializers.IntegerField())
    records = OutcomeSerializer(many=True, help_text="In the order sent.")
    notes = serializers.ListField(
        child=serializers.CharField(), help_text="For orders: what they joined, and their period."
    )


class _Envelope(_Batch):
    """A batch with its records unchecked. They are checked singly, so a bad one can be skipped."""

    records = serializers.ListField(child=serializers.DictField())


def upsert(request: Request, kind: str, batch: type[_Batch]) -> Response:
    """Create or update the request's records, of this kind of import, and report on each one."""
    actor = Actor.of(request, "api")
    data = validated_body(_Envelope, request)
    if len(data["records"]) > MOST_RECORDS:
        raise ValidationError(_("Send at most 5,000 records at a time."), "too_large")
    records_field: Any = batch().fields["records"]
    rows = [
        _as_row(records_field.child, position, record)
        for position, record in enumerate(data["records"])
    ]
    _refuse_repeats(rows)
    with transaction.atomic():
        task = _build_task(actor, rows)
        KINDS[kind].apply(task)
        refused = [row for row in rows if row.outcome == Outcome.REFUSED]
        if refused and not data["skip_bad_rows"]:
            raise ValidationError(_faults_by_path(refused))
        counts = Counter(str(row.outcome) for row in rows)
        summary = ", ".join(f"{count} {outcome}" for outcome, count in counts.items())
        note_event(Action.IMPORTED, actor.user, f"API ({kind}): {summary}")
        # A dry run does all the work and undoes it, so that it reports the true outcomes.
        transaction.set_rollback(data["dry_run"])
    saved = not data["dry_run"]
    return Response(
        {
            "saved": saved,
            "counts": dict.fromkeys(Outcome.values, 0) | counts,
            "records": [_outcome_of(row, saved) for row in rows],
            "notes": task.notes,
        }
    )


def _as_row(serializer: _Record, position: int, record: dict[str, Any]) -> Row:
    """Return the record as an import's row, which is refused if the record is not valid."""
    row = Row(position, (), {})
    # As in a file, an empty value changes nothing.
    filled = {name: value for name, value in record.items() if value not in (None, "")}
    try:
        values = serializer.run_validation(filled)
    except serializers.ValidationError as error:
        faults: Any = error.detail
        for name, reasons in faults.items():
            row.refuse(" ".join(reasons), name)
        return row
    # `type` is no field of the model, so `tidied` cannot take it.
    type_name = values.pop("type", "")
    values = tidied(serializer.Meta.model, values) | {"type": tidy(type_name)}
    row.columns = {name: {position: value} for name, value in values.items() if value != ""}
    return row


def _refuse_repeats(rows: list[Row]) -> None:
    """Refuse each row that has the same numbers and site as an earlier one."""
    first_positions: dict[tuple[str, ...], int] = {}
    for row in rows:
        if row.outcome is not None:
            continue
        numbers = tuple(joining_key(row.values.get(name, "")) for name in _IDENTIFYING_FIELDS)
        first = first_positions.setdefault(numbers, row.number)
        if first != row.number:
            row.refuse(_("Record %(position)s has the same numbers.") % {"position": first})


def _build_task(actor: Actor, rows: list[Row]) -> Task:
    """Return the task of importing the rows that are not refused. It has no file."""
    return Task(
        actor=actor,
        rows=[row for row in rows if row.outcome is None],
        options=Options(trust_tags=True),
        file_name="",
        headings=[],
        signature="",
        report=lambda share, step: None,
        notes=[],
        is_batch=True,
    )


def _faults_by_path(rows: list[Row]) -> dict[str, list[str]]:
    """Return the rows' remarks by their place in the request, such as `records.3.asset_tag`."""
    faults: dict[str, list[str]] = defaultdict(list)
    for row in rows:
        for remark in row.remarks:
            path = f"records.{row.number}.{remark.field}".rstrip(".")
            faults[path].append(remark.reason)
    return faults


def _outcome_of(row: Row, saved: bool) -> dict[str, Any]:
    """Return what became of the row, in the shape of `OutcomeSerializer`."""
    remarks = [": ".join(filter(None, [remark.field, remark.reason])) for remark in row.remarks]
    return {"id": row.record_id if saved else None, "outcome": row.outcome, "remarks": remarks}
