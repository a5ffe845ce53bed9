from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.exceptions import FieldDoesNotExist
from django.db import models
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _


class Change(models.Model):
    """One edit of one record. Services write it, so imports and commands leave a trace too."""

    subject = models.CharField(max_length=60)
    subject_id = models.BigIntegerField()
    at = models.DateTimeField(default=timezone.now)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, db_index=False)
    via = models.CharField(max_length=20)
    note = models.TextField(blank=True)
    created = models.BooleanField(default=False)
    fields = models.JSONField(default=dict)
    """{field: [before, after]}"""

    WAYS = {
        "api": _("through the API"),
        "command": _("by a command"),
        "import": _("by an import"),
        "invitation": _("from an invitation"),
        "library": _("from the starter library"),
    }

    class Meta:
        indexes = [models.Index(fields=["subject", "subject_id"])]

    def __str__(self) -> str:
        return f"{self.subject} {self.subject_id} at {self.at}"

    @property
    def way(self) -> str:
        return str(self.WAYS.get(self.via, ""))

    def lines(self) -> Iterator[tuple[str, str, str]]:
        """Label, before and after, in the words that the forms use."""
        options = apps.get_model(self.subject)._meta
        for name, (before, after) in self.fields.items():
            try:
                field = options.get_field(name)
            except FieldDoesNotExist:
                label, choices = name, {}
            else:
                label, choices = field.verbose_name, dict(field.flatchoices)
            yield capfirst(label), _in_words(before, choices), _in_words(after, choices)


def _in_words(value: Any, choices: dict[Any, str]) -> str:
    if isinstance(value, bool):
        return str(_("Yes") if value else _("No"))
    if isinstance(value, dict):
        return ", ".join(f"{name} {_in_words(each, {})}" for name, each in value.items())
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return "" if value is None else str(choices.get(value, value))
