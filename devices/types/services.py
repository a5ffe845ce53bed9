"""Changing, splitting and merging device types."""

from collections.abc import Container, Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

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
    "schedule_rule",
    "delay_loss_per_hour",
    "life_support",
    "calibrated",
    "inspection_interval_months",
    "manufacturer_interval_months",
    "inspection_hours",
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
    # The names of a merged type have gone to the type that it was merged into.
    if not device_type.merged_into:
        _set_names(actor, device_type, aliases, log=not is_new)
        apply_known_names(actor)
        register_changed.send(DeviceType, actor=actor, fields={"aliases"})
    return device_type


@transaction.atomic
def save_estimates(
    actor: Actor, estimates: Mapping[DeviceType, Mapping[str, Any]], note: str = ""
) -> None:
    """Save figures of many types, such as their typical prices and years.

    No name changes, so unlike `save_type` this need not look for devices to give a type.
    """
    actor.require_everywhere(Role.MANAGER)
    for device_type, values in estimates.items():
        save(actor, device_type, values, note)


def _set_names(
    actor: Actor, device_type: DeviceType, aliases: Sequence[str] | None, *, log: bool
) -> None:
    """Give the type its own name and these aliases. With None, it keeps the aliases it has."""
    if not key(device_type.name):
        raise ValidationError({"name": _("A name needs a letter or a digit.")})
    current = dict(device_type.aliases.values_list("key", "text"))
    texts = list(current.values()) if aliases is None else [tidy(alias) for alias in aliases]
    texts.append(device_type.name)
    if any(len(text) > 500 for text in texts):
        raise ValidationError({"aliases": _("A name may have at most 500 characters.")})
    wanted = {key(text): text for text in texts if key(text)}
    _claim_names(actor, device_type, wanted)
    device_type.aliases.exclude(key__in=wanted).delete()
    added = [text for alias_key, text in wanted.items() if alias_key not in current]
    removed = [text for alias_key, text in current.items() if alias_key not in wanted]
    Alias.objects.bulk_create(
        Alias(key=key(text), text=text, device_type=device_type) for text in added
    )
    if log and (added or removed):
        build_change(actor, device_type, {gettext_noop("Other names"): [removed, added]}).save()


def _claim_names(actor: Actor, device_type: DeviceType, wanted: Mapping[str, str]) -> None:
    """Free the wanted names, given by key, for this type, or raise if another type keeps one.

    A type may take another's alias as its own name, as after a split, but nothing more.
    """
    for alias in Alias.objects.filter(key__in=wanted).exclude(device_type=device_type):
        is_own_name = alias.key == key(device_type.name)
        if not is_own_name or alias.key == key(alias.device_type.name):
            message = _("“%(name)s” already means the type “%(type)s”.")
            message %= {"name": wanted[alias.key], "type": alias.device_type}
            field = "name" if is_own_name else "aliases"
            raise ValidationError({field: message})
        build_change(
            actor, alias.device_type, {gettext_noop("Other names"): [[alias.text], []]}
        ).save()
        alias.delete()


@transaction.atomic
def split_type(actor: Actor, source: DeviceType, name: str, units: Sequence[int]) -> DeviceType:
    """Move some units to a new type that starts with the same failure modes and ratings."""
    values = {field: getattr(source, field) for field in (*EDITABLE, "starter")}
    note = gettext_noop("Split from %(type)s") % {"type": source.name}
    copy = save_type(actor, None, values | {"name": name}, note)
    modes = {
        mode.pk: _copy_mode(actor, mode, copy, note).pk
        for mode in source.modes.filter(retired=False)
    }
    own_units = set(source.devices.values_list("pk", flat=True))
    set_type(actor, sorted(own_units.intersection(units)), copy)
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
    source = locked(source)
    target = locked(target)
    if source == target or source.retired or target.retired:
        raise ValidationError(_("Choose two different types that are not retired."))
    if source.has_a_mark_beyond(target):
        message = _(
            "The devices of “%(source)s” would lose a guard. Give it to “%(target)s” first."
        )
        raise ValidationError(message % {"source": source, "target": target})
    note = gettext_noop("Merged %(source)s into %(target)s") % {
        "source": source.name,
        "target": target.name,
    }
    # Every mode comes along, so that no unit's score falls or loses its guard by the merge.
    modes = {
        mode.pk: _merge_mode(actor, mode, target, note).pk
        for mode in source.modes.filter(retired=False)
    }
    set_type(actor, list(source.devices.values_list("pk", flat=True)), target)
    source.aliases.update(device_type=target)
    save(actor, source, {"retired": True, "merged_into": target})
    build_change(actor, target, {}, note).save()
    types_merged.send(DeviceType, source=source, target=target, modes=modes)
    return target


def _merge_mode(actor: Actor, mode: FailureMode, target: DeviceType, note: str) -> FailureMode:
    """Return the target's mode of the same name if it is rated alike, and otherwise a new copy."""
    target_modes = {key(other.name): other for other in target.modes.all()}
    if namesake := target_modes.get(key(mode.name)):
        if _can_stand_in(namesake, mode):
            return namesake
        # Only the copy gets this name, since `mode` itself is not saved.
        mode.name = _unused_name(mode, target_modes)
    return _copy_mode(actor, mode, target, note)


def _can_stand_in(namesake: FailureMode, mode: FailureMode) -> bool:
    """Tell whether the namesake is in use, with the same starter and panel ratings as the mode."""
    replies = modes_compared.send(FailureMode, modes=(mode, namesake))
    is_rated_apart = any(differs for _receiver, differs in replies)
    return not namesake.retired and namesake.starter == mode.starter and not is_rated_apart


def _unused_name(mode: FailureMode, taken_keys: Container[str]) -> str:
    """Return the mode's name followed by its type's, and by a number if that is taken too."""
    # Both are cut so that the whole fits the 300 characters of a mode's name.
    stem = f"{mode.name[:200]} ({mode.device_type.name[:80]})"
    name = stem
    number = 1
    while key(name) in taken_keys:
        number += 1
        name = f"{stem} {number}"
    return name
