"""The audit log: changes to records, and other events."""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from riskweb.accounts.scope import HIDDEN_FROM_SITES
from riskweb.languages.library import library_text
from riskweb.languages.stored import stored_text


class Change(models.Model):
    """One edit of one record. Services write it, so imports and commands leave a trace too."""

    subject = models.CharField(max_length=60)
    subject_id = models.BigIntegerField()
    at = models.DateTimeField(default=timezone.now)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, db_index=False, db_constraint=False
    )
    via = models.CharField(max_length=20)
    note = models.TextField(blank=True)
    created = models.BooleanField(default=False)
    fields = models.JSONField(default=dict)
    """{field: [before, after]}"""
    holds_ratings = models.BooleanField(default=False, db_default=False)
    """Whether `fields` are ratings. They may still be blind, so they are never shown."""

    WAYS = {
        "api": _("through the API"),
        "command": _("by a command"),
        "import": _("by an import"),
        "invitation": _("from an invitation"),
        "sign-in": _("by the hospital’s sign-in"),
        "library": _("from the starter library"),
    }

    at_sites = HIDDEN_FROM_SITES

    class Meta:
        indexes = [models.Index(fields=["subject", "subject_id"])]

    def __str__(self) -> str:
        return f"{self.subject} {self.subject_id} at {self.at}"

    @property
    def way(self) -> str:
        """How the change was made, in words. Empty if it was made on a page."""
        return str(self.WAYS.get(self.via, ""))

    @property
    def about(self) -> str:
        """The kind and the name of the record that was changed."""
        model = apps.get_model(self.subject)
        record = model._base_manager.filter(pk=self.subject_id).first()
        return f"{capfirst(model._meta.verbose_name)}: {record or _('since removed')}"

    @property
    def summary(self) -> str:
        """The change in one line, for the audit log. Of ratings it gives only the number."""
        if self.holds_ratings:
            return str(_("Ratings given or changed: %(count)s") % {"count": len(self.fields)})
        parts = [str(_("Created"))] if self.created else []
        if self.note:
            parts.append(stored_text(self.note))
        for label, before, after in self.lines():
            parts.append(f"{label}: {before or '—'} → {after or '—'}")
        return " · ".join(parts)

    def lines(self) -> Iterator[tuple[str, str, str]]:
        """Yield each changed field's label, old value and new value, as the forms word them."""
        if self.holds_ratings:
            return
        options = apps.get_model(self.subject)._meta
        fields = {field.name: field for field in (*options.fields, *options.many_to_many)}
        for name, (before, after) in self.fields.items():
            field = fields.get(name)
            # Some entries name what is no field, such as "Override of Infusion pump".
            label = field.verbose_name if field else stored_text(name)
            choices = dict(field.flatchoices) if field else {}
            yield capfirst(label), _in_words(before, choices), _in_words(after, choices)


def _in_words(value: Any, choices: dict[Any, str]) -> str:
    if isinstance(value, bool):
        return str(_("Yes") if value else _("No"))
    if isinstance(value, dict):
        return ", ".join(f"{name} {_in_words(part, {})}" for name, part in value.items())
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return "" if value is None else library_text(str(choices.get(value, value)))


class Action(models.TextChoices):
    SIGNED_IN = "signed-in", _("Signed in")
    SIGNED_OUT = "signed-out", _("Signed out")
    SIGN_IN_FAILED = "sign-in-failed", _("Sign-in failed")
    LOCKED_OUT = "locked-out", _("Locked out")
    PASSWORD_CHANGED = "password-changed", _("Changed their password")
    INVITED = "invited", _("Made a one-time link")
    INVITATION_WITHDRAWN = "invitation-withdrawn", _("Withdrew a one-time link")
    TOKEN_MADE = "token-made", _("Made a token")
    TOKEN_REVOKED = "token-revoked", _("Revoked a token")
    DOWNLOADED = "downloaded", _("Downloaded")
    IMPORTED = "imported", _("Imported")
    JOB_ENDED = "job-ended", _("Job ended")
    BACKED_UP = "backed-up", _("Made a backup")
    PRUNED = "pruned", _("Deleted an old run")


class Event(models.Model):
    """Something that happened, other than a change to a record, such as a sign-in."""

    at = models.DateTimeField(default=timezone.now)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True)
    action = models.CharField(max_length=30, choices=Action)
    text = models.TextField(blank=True)
    address = models.CharField(max_length=60, blank=True)

    at_sites = HIDDEN_FROM_SITES

    def __str__(self) -> str:
        return f"{self.action} at {self.at}"
