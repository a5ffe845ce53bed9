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
    actor.require_everywhere(Role.MANAGER)
    hold_lock("record-settings")
    return save(actor, RecordSettings.objects.first() or RecordSettings.objects.create(), values)
