from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from devices.matching.services import apply_known_names
from devices.models import Alias, DeviceType, FailureMode, FunctionClass
from devices.signals import modes_compared, register_changed, type_split, types_merged
from devices.units.services import lock_register, set_type
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.history.services import build_change, locked, save
from riskweb.text import key, tidy

EDITABLE = (
    "name",
    "function_class",
    "expected_life_years",
    "typical_price",
    "typical_year",
    "manufacturer_schedule",
    "delay_loss_per_hour",
    "life_support",
    "inclusion_function",
    "inclusion_risk",
    "inclusion_maintenance",
)


@transaction.atomic
def save_type(
    actor: Actor, device_type: DeviceType | None, values: Mapping[str, Any], note: str = ""
) -> DeviceType:
    """Create or change a type. `aliases`, if given, replaces its other names."""
    actor.require_everywhere(Role.MANAGER)
    lock_register()
    values = dict(values)
    aliases = values.pop("aliases", None)
    if "name" in values:
        values["name"] = tidy(values["name"])
    if values.get("function_class") == FunctionClass.LIFE_SUPPORT:
        values.setdefault("life_support", True)
    if device_type and values.get("retired") and device_type.devices.active().exists():
        message = _("It still has devices. Merge it into another type, or retire them first.")
        raise ValidationError({"retired": message})
    if values.get("retired") is False:
        values["merged_into"] = None
    is_new = device_type is None
    device_type = save(actor, device_type or DeviceType(), values, note)
    if not device_type.merged_into:
        _set_names(actor, device_type, aliases, log=not is_new)
        apply_known_names(actor)
        register_changed.send(DeviceType, actor=actor, fields={"aliases"})
    return device_type


@transaction.atomic
def save_estimates(actor: Actor, estimates: Mapping[DeviceType, Mapping[str, Any]]) -> None:
    """The typical prices and years of many types. No name changes, so no device changes type."""
    actor.require_everywhere(Role.MANAGER)
    for device_type, values in estimates.items():
        save(actor, device_type, values)


def _set_names(
    actor: Actor, device_type: DeviceType, aliases: Sequence[str] | None, *, log: bool
) -> None:
    if not key(device_type.name):
        raise ValidationError({"name": _("A name needs a letter or a digit.")})
    had = dict(device_type.aliases.values_list("key", "text"))
    texts = [*(had.values() if aliases is None else map(tidy, aliases)), device_type.name]
    wanted = {key(text): text for text in texts if key(text)}
    if any(len(text) > 500 for text in texts):
        raise ValidationError({"aliases": _("A name may have at most 500 characters.")})
    for other in Alias.objects.filter(key__in=wanted).exclude(device_type=device_type):
        is_own_name = other.key == key(device_type.name)
        # A new type may take over another type's alias, as after a split, but not its name.
        if not is_own_name or other.key == key(other.device_type.name):
            message = _("“%(name)s” already means the type “%(type)s”.")
            message %= {"name": wanted[other.key], "type": other.device_type}
            raise ValidationError({"name" if is_own_name else "aliases": message})
        build_change(actor, other.device_type, {_("Other names"): [[other.text], []]}).save()
        other.delete()
    device_type.aliases.exclude(key__in=wanted).delete()
    added = {each: text for each, text in wanted.items() if each not in had}
    Alias.objects.bulk_create(
        Alias(key=each, text=text, device_type=device_type) for each, text in added.items()
    )
    removed = [text for each, text in had.items() if each not in wanted]
    if log and (added or removed):
        build_change(actor, device_type, {_("Other names"): [removed, list(added.values())]}).save()


@transaction.atomic
def split_type(actor: Actor, source: DeviceType, name: str, units: Sequence[int]) -> DeviceType:
    """Move some units to a new type that starts with the same failure modes and ratings."""
    values = {field: getattr(source, field) for field in (*EDITABLE, "starter")}
    note = _("Split from %(type)s") % {"type": source}
    copy = save_type(actor, None, values | {"name": name}, note)
    modes = {
        mode.pk: _copy_mode(actor, mode, copy, note).pk
        for mode in source.modes.filter(retired=False)
    }
    units = sorted(set(units) & set(source.devices.values_list("pk", flat=True)))
    set_type(actor, units, copy)
    type_split.send(DeviceType, source=source, copy=copy, modes=modes)
    return copy


def _copy_mode(actor: Actor, mode: FailureMode, device_type: DeviceType, note: str) -> FailureMode:
    values = {
        name: getattr(mode, name) for name in ("name", "cause", "effect", "controls", "starter")
    }
    return save(actor, FailureMode(device_type=device_type), values, note)


@transaction.atomic
def merge_types(actor: Actor, source: DeviceType, target: DeviceType) -> DeviceType:
    """Move the source's units, names and failure modes to the target, and retire it."""
    actor.require_everywhere(Role.MANAGER)
    lock_register()
    source, target = locked(source), locked(target)
    if source == target or source.retired or target.retired:
        raise ValidationError(_("Choose two different types that are not retired."))
    if (source.life_support and not target.life_support) or (
        source.manufacturer_schedule and not target.manufacturer_schedule
    ):
        message = _("The units of “%(source)s” would lose a guard. Give it to “%(target)s” first.")
        raise ValidationError(message % {"source": source, "target": target})
    note = _("Merged %(source)s into %(target)s") % {"source": source, "target": target}
    # Every mode comes along, so that no unit's score falls or loses its guard by the merge.
    modes = {
        mode.pk: _counterpart(actor, mode, target, note).pk
        for mode in source.modes.filter(retired=False)
    }
    set_type(actor, list(source.devices.values_list("pk", flat=True)), target)
    source.aliases.update(device_type=target)
    save(actor, source, {"retired": True, "merged_into": target})
    build_change(actor, target, {}, note).save()
    types_merged.send(DeviceType, source=source, target=target, modes=modes)
    return target


def _counterpart(actor: Actor, mode: FailureMode, target: DeviceType, note: str) -> FailureMode:
    """The target's mode of that name if it is judged alike, and otherwise a copy."""
    taken = {key(each.name): each for each in target.modes.all()}
    if same := taken.get(key(mode.name)):
        differences = modes_compared.send(FailureMode, modes=(mode, same))
        if not (same.retired or same.starter != mode.starter or any(dict(differences).values())):
            return same
        stem = f"{mode.name[:200]} ({mode.device_type.name[:80]})"
        names = (f"{stem} {n}" if n > 1 else stem for n in count(1))
        mode.name = next(each for each in names if key(each) not in taken)
    return _copy_mode(actor, mode, target, note)
