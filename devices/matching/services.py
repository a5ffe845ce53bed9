from collections.abc import Mapping

from django.db import transaction
from django.utils.translation import gettext as _

from devices.bulk_edits import Edit
from devices.library.catalogue import is_ambiguous
from devices.matching.groups import NameGroup, name_groups
from devices.models import Alias, Device, DeviceType
from devices.type_names import KnownNames
from devices.units.services import set_type, store
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.history.services import build_change


@transaction.atomic
def set_group_types(actor: Actor, answers: Mapping[str, DeviceType | None]) -> int:
    """Give each group of names its type, or none. Returns the number of devices settled."""
    actor.require(Role.ENGINEER)
    settled = 0
    for group in name_groups(actor.scope):
        if group.key in answers:
            device_type = answers[group.key]
            settled += set_type(actor, [each.pk for each in group.devices], device_type)
            if device_type and _safe_to_repeat(group, device_type):
                alias, is_new = Alias.objects.get_or_create(
                    key=group.key, defaults={"text": group.name, "device_type": device_type}
                )
                if is_new:
                    build_change(actor, device_type, {_("Other names"): [[], [alias.text]]}).save()
                Alias.objects.filter(pk=alias.pk, device_type=device_type).update(confirmed=True)
    return settled


def _safe_to_repeat(group: NameGroup, device_type: DeviceType) -> bool:
    """That today's incubators hold cultures says nothing of the next one."""
    declined_guard = group.life_support and not device_type.life_support
    return bool(group.name) and not declined_guard and not is_ambiguous(group.name)


def apply_known_names(actor: Actor) -> None:
    """Type the waiting devices whose names have become aliases."""
    known = KnownNames()
    edits = []
    for device in Device.objects.awaiting_type():
        if found := known.type_of(device.type_text, device.name):
            edits.append(Edit.of(device, {"device_type": found}))
    store(actor, edits)
