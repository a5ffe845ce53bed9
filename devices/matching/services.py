"""Giving waiting devices their types, and remembering the names for the next import."""

from collections.abc import Mapping

from django.db import transaction
from django.utils.translation import gettext_noop

from devices.bulk_edits import Edit
from devices.matching.groups import NameGroup, name_groups
from devices.models import Alias, Device, DeviceType
from devices.models.units import FROM_ORDERS
from devices.name_rules.index import is_ambiguous
from devices.type_names import KnownNames
from devices.units.services import set_type, store
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.history.services import build_change


@transaction.atomic
def set_group_types(actor: Actor, answers: Mapping[str, DeviceType | None]) -> int:
    """Give each answered group its type, or none, and return the number of devices settled.

    `answers` is by the group's key.
    """
    actor.require(Role.ENGINEER)
    settled = 0
    for group in name_groups(actor.scope):
        if group.key not in answers:
            continue
        device_type = answers[group.key]
        settled += set_type(actor, [device.pk for device in group.devices], device_type)
        if device_type and _is_safe_as_alias(group, device_type):
            _remember_alias(actor, group, device_type)
    return settled


def _remember_alias(actor: Actor, group: NameGroup, device_type: DeviceType) -> None:
    alias, is_new = Alias.objects.get_or_create(
        key=group.key, defaults={"text": group.name, "device_type": device_type}
    )
    if is_new:
        build_change(actor, device_type, {gettext_noop("Other names"): [[], [alias.text]]}).save()
    # This matches no row if the name already means another type, which it then goes on meaning.
    Alias.objects.filter(pk=alias.pk, device_type=device_type).update(confirmed=True)


def _is_safe_as_alias(group: NameGroup, device_type: DeviceType) -> bool:
    """Tell whether later devices of this name may get this type without anyone being asked.

    That today's incubators hold cultures says nothing of the next one, which may hold a baby.
    """
    declined_guard = group.would_lose_a_guard_as(device_type)
    return bool(group.name) and not declined_guard and not is_ambiguous(group.name)


def apply_known_names(actor: Actor) -> None:
    """Give their type to the waiting devices whose names have become aliases."""
    known = KnownNames()
    edits = []
    from_orders = Device.objects.filter(
        source_list=FROM_ORDERS, device_type=None, left_untyped=False
    )
    for device in Device.objects.awaiting_type() | from_orders:
        if device_type := known.type_of(device.type_text, device.name):
            edits.append(Edit.of(device, {"device_type": device_type}))
    store(actor, edits)
