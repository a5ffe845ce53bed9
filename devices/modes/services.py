"""Changing failure modes."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from devices.models import FailureMode
from riskweb.accounts.access import Actor
from riskweb.history.services import locked, save
from riskweb.text import tidy, tidy_lines

TEXTS = ("cause", "effect", "controls")


@transaction.atomic
def save_mode(
    actor: Actor, mode: FailureMode | None, values: Mapping[str, Any], note: str = ""
) -> FailureMode:
    """Create or change a failure mode. A new one needs a `device_type`, which it then keeps."""
    actor.require_shared()
    values = {name: tidy_lines(value) if name in TEXTS else value for name, value in values.items()}
    if "name" in values:
        values["name"] = tidy(values["name"])
    device_type = locked(mode).device_type if mode else values["device_type"]
    # The type's lock keeps two modes from taking one name, and the type from being retired.
    device_type = locked(device_type)
    if values.get("device_type", device_type) != device_type:
        message = _("A failure mode stays with its type, since its ratings are about that type.")
        raise ValidationError({"device_type": message})
    if mode is None and device_type.retired:
        raise ValidationError({"device_type": _("This type is retired.")})
    return save(actor, mode or FailureMode(), values, note)
