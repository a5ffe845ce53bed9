"""The three forms of a device's phone page: its checklist, an attempt, and a fault."""

import re
import uuid
from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from devices.models.fields import not_in_the_future, plausible_date
from maintenance.inspections.checklist import Checklist
from maintenance.inspections.judging import Answer, field_of
from maintenance.inspections.recording import ATTEMPTS, Entry
from maintenance.models import Result, TaskOutcome
from riskweb.languages.numbers import with_local_marks
from riskweb.web.forms import DateInput

_A_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)")
_PERHAPS_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_A_TASKS_FIELD = re.compile(r"(?:task|reading)-([0-9]{1,18})")
_LONGEST_WAIT = timedelta(days=366)


class ReadingField(forms.CharField):
    """A number with a point or a comma. A browser's own number box may read "1,5" as 15."""

    def to_python(self, value: Any) -> Any:
        text = (super().to_python(value) or "").replace("−", "-")
        if not text:
            return None
        if not _A_NUMBER.fullmatch(text):
            raise ValidationError(_("Give the reading as a number, without its unit."))
        # The page itself writes thousands with this mark, so the person may have done the same.
        grouped = _PERHAPS_THOUSANDS.fullmatch(text)
        if grouped and grouped[1] == with_local_marks(","):
            raise ValidationError(_("That comma can be read in two ways. Use a point, or none."))
        return float(text.replace(",", "."))


class EntryForm(forms.Form):
    """What each of the three forms has."""

    key = forms.CharField(max_length=100, widget=forms.HiddenInput, initial=uuid.uuid4)
    # In seconds, since a phone's clock may be wrong and its stopwatch is not.
    waited = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def entry(self) -> Entry:
        data = self.cleaned_data
        seconds = min(max(data["waited"] or 0, 0), _LONGEST_WAIT.total_seconds())
        at = timezone.now() - timedelta(seconds=seconds)
        return Entry(key=data["key"], at=at, **self.values(data))

    def values(self, data: dict[str, Any]) -> dict[str, Any]:
        raise NotImplementedError

    def renew_key(self) -> None:
        """Let the form, as it is shown again, be sent as a new entry."""
        self.data = {**dict(self.data.items()), "key": uuid.uuid4()}


class AttemptForm(EntryForm):
    result = forms.ChoiceField(choices=[(each.value, each.label) for each in ATTEMPTS])

    def values(self, data: dict[str, Any]) -> dict[str, Any]:
        return {"result": data["result"]}


class FaultForm(EntryForm):
    note = forms.CharField(
        label=_("What is wrong?"),
        help_text=_("Leave out anything that could identify a patient."),
        max_length=4000,
        widget=forms.Textarea({"rows": 3}),
    )
    patient_harm = forms.BooleanField(label=_("A patient was harmed"), required=False)

    def values(self, data: dict[str, Any]) -> dict[str, Any]:
        return {
            "result": Result.FAULT.value,
            **{name: data[name] for name in ("note", "patient_harm")},
        }


class ChecklistForm(EntryForm):
    """The answers to a routine's tasks or, for a device that has none, one overall result."""

    result = forms.ChoiceField(
        choices=[(each.value, each.label) for each in (TaskOutcome.PASSED, TaskOutcome.FAILED)],
        error_messages={"required": _("Say whether it passed.")},
    )
    minutes = forms.IntegerField(label=_("Minutes of work"), min_value=1, max_value=60_000)
    note = forms.CharField(
        label=_("Note"), required=False, max_length=4000, widget=forms.Textarea({"rows": 2})
    )
    day = forms.DateField(
        label=_("Done on, if not today"),
        required=False,
        validators=[plausible_date, not_in_the_future],
        widget=DateInput,
    )

    def __init__(self, data: Any, checklist: Checklist, **options: Any) -> None:
        minutes = max(round(60 * checklist.work.hours), 1)
        super().__init__(data, initial={"minutes": minutes}, **options)
        self._checklist = checklist
        self.fields["result"].required = not checklist.items
        # The routine may have changed since the page was loaded, so the post says which it had.
        posted = {int(found[1]) for name in data or () if (found := _A_TASKS_FIELD.fullmatch(name))}
        self._task_ids = sorted(posted | {item.task.pk for item in checklist.items})
        for pk in self._task_ids:
            self.fields[field_of(pk)] = forms.ChoiceField(choices=TaskOutcome, required=False)
            self.fields[f"reading-{pk}"] = ReadingField(required=False)
            self.fields[f"mode-{pk}"] = forms.IntegerField(required=False)

    def rows(self) -> Iterator[dict[str, Any]]:
        """Yield each task with its three fields, those that are due first."""
        for item in sorted(self._checklist.items, key=lambda item: not item.is_due):
            task = item.task
            yield {
                "item": item,
                "outcome": self[field_of(task.pk)],
                "reading": self[f"reading-{task.pk}"],
                "mode": self[f"mode-{task.pk}"],
                # A phone's keypad for numbers may have no minus sign.
                "is_positive": task.low >= 0 if task.low is not None else (task.high or 0) > 0,
            }

    def values(self, data: dict[str, Any]) -> dict[str, Any]:
        answers = [
            Answer(pk, data[field_of(pk)], data[f"reading-{pk}"], data[f"mode-{pk}"])
            for pk in self._task_ids
        ]
        return {
            "result": data["result"],
            "answers": answers,
            "hours": round(Decimal(data["minutes"]) / 60, 2),
            "note": data["note"],
            "day": data["day"],
        }
