"""Many records in one request. They take the way of an import's rows, and so are known alike."""

from collections import Counter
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


class _Record(StrictSerializer, serializers.ModelSerializer):
    numbers: tuple[str, ...]
    """A record has one of these, and no other record in the batch has all the same."""

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        if not any(joining_key(values.get(name, "")) for name in self.numbers):
            raise ValidationError(
                {self.numbers[0]: _("Without a number, a retry could not find this record.")}
            )
        return values


class DeviceRecordSerializer(_Record):
    site = serializers.CharField(max_length=200, **_BY_NAME)
    type = serializers.CharField(max_length=500, **_BY_NAME)
    numbers = ("asset_tag", "serial_number")

    class Meta:
        model = Device
        fields = ["type" if name == "device_type" else name for name in units.EDITABLE]


class OrderRecordSerializer(_Record):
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
    records = DeviceRecordSerializer(many=True, max_length=MOST_RECORDS)  # type: ignore[call-arg]


class OrderBatchSerializer(_Batch):
    records = OrderRecordSerializer(many=True, max_length=MOST_RECORDS)  # type: ignore[call-arg]


class OutcomeSerializer(serializers.Serializer):
    id = serializers.IntegerField(allow_null=True)
    outcome = serializers.ChoiceField(Outcome.choices)
    remarks = serializers.ListField(child=serializers.CharField())


class AccountSerializer(serializers.Serializer):
    saved = serializers.BooleanField()
    counts = serializers.DictField(child=serializers.IntegerField())
    records = OutcomeSerializer(many=True, help_text="In the order sent.")


class _Envelope(_Batch):
    """Its records are checked one by one, so that a bad one can be skipped."""

    records = serializers.ListField(child=serializers.DictField())


def upsert(request: Request, kind: str, batch: type[_Batch]) -> Response:
    actor, data = Actor.of(request, "api"), validated_body(_Envelope, request)
    if len(data["records"]) > MOST_RECORDS:
        raise ValidationError(_("Send at most 5,000 records at a time."), "too_large")
    form: Any = batch().fields["records"]
    rows = [_row(form.child, number, each) for number, each in enumerate(data["records"])]
    _refuse_repeats(rows, ("number", "asset_tag", "serial_number", "site"))
    readable, options = [row for row in rows if row.outcome is None], Options(trust_tags=True)
    with transaction.atomic():
        KINDS[kind].apply(
            Task(actor, readable, options, "", [], "", lambda share, step: None, [], is_batch=True)
        )
        refused = [row for row in rows if row.outcome == Outcome.REFUSED]
        if refused and not data["skip_bad_rows"]:
            raise ValidationError(_by_path(refused))
        counts = Counter(str(row.outcome) for row in rows)
        note_event(
            Action.IMPORTED,
            actor.user,
            f"API ({kind}): " + ", ".join(f"{count} {name}" for name, count in counts.items()),
        )
        transaction.set_rollback(data["dry_run"])
    records = [
        {
            "id": None if data["dry_run"] else row.record_id,
            "outcome": row.outcome,
            "remarks": [": ".join(filter(None, [each.field, each.reason])) for each in row.remarks],
        }
        for row in rows
    ]
    return Response(
        {
            "saved": not data["dry_run"],
            "counts": dict.fromkeys(Outcome.values, 0) | counts,
            "records": records,
        }
    )


def _row(form: _Record, number: int, given: dict[str, Any]) -> Row:
    """As in a file, an empty value changes nothing."""
    row = Row(number, (), {})
    try:
        values = form.run_validation(
            {name: each for name, each in given.items() if each not in (None, "")}
        )
    except serializers.ValidationError as error:
        faults: Any = error.detail
        for name, reasons in faults.items():
            row.refuse(" ".join(reasons), name)
        return row
    own = {"type": tidy(values.pop("type"))} if "type" in values else {}
    row.columns = {
        name: {number: each}
        for name, each in (tidied(form.Meta.model, values) | own).items()
        if each != ""
    }
    return row


def _refuse_repeats(rows: list[Row], names: tuple[str, ...]) -> None:
    first: dict[tuple[str, ...], int] = {}
    for row in rows:
        numbers = tuple(joining_key(row.values.get(name, "")) for name in names)
        if row.outcome is None and (earlier := first.setdefault(numbers, row.number)) != row.number:
            row.refuse(_("Record %(position)s has the same numbers.") % {"position": earlier})


def _by_path(rows: list[Row]) -> dict[str, list[str]]:
    faults: dict[str, list[str]] = {}
    for row in rows:
        for each in row.remarks:
            faults.setdefault(f"records.{row.number}.{each.field}".rstrip("."), []).append(
                each.reason
            )
    return faults
