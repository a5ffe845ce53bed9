"""Changing the settings by which the hospital's records are read."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from devices.models import RecordSettings
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.database.locks import hold_lock
from riskweb.history.services import save

EDITABLE = [field.name for field in RecordSettings._meta.fields if field.name != "id"]


@transaction.atomic
def save_record_settings(actor: Actor, values: Mapping[str, Any]) -> RecordSettings:
    """Change the hospital's one row of record settings, creating it the first time."""
    actor.require_everywhere(Role.MANAGER)
    # Without the lock, two first saves could each create a row.
    hold_lock("record-settings")
    settings = RecordSettings.objects.first() or RecordSettings.objects.create()
    return save(actor, settings, values)
