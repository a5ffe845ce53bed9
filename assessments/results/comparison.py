"""Two runs side by side: who changed zone, and which input moved them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from assessments.models import Basis, DeviceResult, Run
from assessments.models.stored import Intensity
from assessments.parameters.labels import settings_in_words
from assessments.results.labels import GUARDS, SOURCES, STRATEGIES
from engine.fleet.criteria import DIMENSIONS
from engine.method import Row
from engine.methods.ti_rpi import METHOD
from engine.ranks import DECIMALS
from riskweb.accounts.scope import Scope
from riskweb.languages.library import library_text
from riskweb.languages.numbers import local_number

_RISK_SETTINGS = ("roll_up", "severity", "factor_weights", "criterion_weights")
_HIGH_RISK_ZONES = (3, 4)
_IMPORTANT_ZONES = (2, 4)


@dataclass(frozen=True)
class Comparison:
    steps: Counter[tuple[Any, Any]]
    """The number of devices in both runs, by their zone before and after."""
    moved: list[int]
    """The ids of the devices whose zone or strategy differs, by their later rank."""
    added: int
    dropped: int


def compare(before: Run, after: Run, scope: Scope) -> Comparison:
    """Return how the devices in the scope moved between two runs."""
    old = _placements(before, scope)
    new = _placements(after, scope)
    common = [pk for pk in new if pk in old]
    return Comparison(
        steps=Counter((old[pk].zone, new[pk].zone) for pk in common),
        moved=[pk for pk in common if old[pk] != new[pk]],
        added=len(new) - len(common),
        dropped=len(old) - len(common),
    )


class _Placement(NamedTuple):
    zone: int | None
    strategy: str


def _placements(run: Run, scope: Scope) -> dict[int, _Placement]:
    rows = scope.narrow(run.results.all()).values_list("device", "zone", "strategy")
    return {device: _Placement(zone, strategy) for device, zone, strategy in rows}


def changed_settings(before: Run, after: Run) -> list[tuple[str, str, str]]:
    """Return the label, old value and new value of each setting that differs, in words."""
    old = dict(settings_in_words(before.assessment.declaration, before.settings, frozen=True))
    new = dict(settings_in_words(after.assessment.declaration, after.settings, frozen=True))
    unset = _("Not set")
    return [
        (label, old.get(label, unset), new.get(label, unset))
        for label in new | old
        if old.get(label) != new.get(label)
    ]


def causes(old: DeviceResult, new: DeviceResult, *, blind: bool = False) -> Iterator[str]:
    """Yield a sentence for each reason why a device's zone or strategy differs between runs."""
    yield from _zone_causes(old, new, blind=blind)
    old_override = old.override.get("strategy")
    new_override = new.override.get("strategy")
    none = _("none")
    if old_override != new_override:
        yield _step(
            _("Override"), STRATEGIES.get(old_override, none), STRATEGIES.get(new_override, none)
        )
    if old.guard != new.guard:
        yield _step(_("Guard"), GUARDS.get(old.guard, none), GUARDS.get(new.guard, none))


def _zone_causes(old: DeviceResult, new: DeviceResult, *, blind: bool) -> list[str]:
    """Return, for each threshold that the device crossed, the input that moved most."""
    if old.device_type_id != new.device_type_id:
        names = [library_text(result.type_name) or _("none") for result in (old, new)]
        return [_step(_("Type"), *names)]
    if not old.zone or not new.zone:
        return _why_assessed_only_once(old, new)
    if blind and {old.basis, new.basis} != {Basis.STARTER}:
        return [_("Hidden while the panel rates blind.")]
    found = []
    if (old.zone in _HIGH_RISK_ZONES) != (new.zone in _HIGH_RISK_ZONES):
        found += _threshold(old, new, "rpi", _("Risk threshold")) or _risk_cause(old, new)
    if (old.zone in _IMPORTANT_ZONES) != (new.zone in _IMPORTANT_ZONES):
        threshold = _threshold(old, new, "ti", _("Importance threshold"))
        found += threshold or _importance_cause(old, new)
    return found


def _why_assessed_only_once(old: DeviceResult, new: DeviceResult) -> list[str]:
    if "not_yet_in_service" in old.record | new.record:
        return [_("It entered service between the two days.")]
    if new.zone:
        return [_("Its ratings are now complete.")]
    if old.zone:
        return [_("Its ratings are no longer complete.")]
    return []


def _step(what: Any, before: Any, after: Any, source: Any = "") -> str:
    return f"{what}: {before} → {after}" + (f" ({source})" if source else "")


def _threshold(old: DeviceResult, new: DeviceResult, score: str, label: str) -> list[str]:
    """Name the threshold as the cause if the new score would not have crossed the old one."""
    before = old.run.settings[f"{score}_threshold"]
    after = new.run.settings[f"{score}_threshold"]
    was_high = round(getattr(old, score), DECIMALS) >= before
    would_be_high = round(getattr(new, score), DECIMALS) >= before
    return (
        [_step(label, local_number(before, "g"), local_number(after, "g"))]
        if was_high == would_be_high
        else []
    )


def _risk_cause(old: DeviceResult, new: DeviceResult) -> list[str]:
    rose = (new.rpi or 0) > (old.rpi or 0)
    # The mode that sets the higher of the two scores is the one that rose, or fell.
    higher = new if rose else old
    decisive = next(mode for mode in higher.modes if mode["worst"])
    named = {"name": library_text(decisive["name"])}
    before = _scored_mode(old, decisive["id"])
    after = _scored_mode(new, decisive["id"])
    if not after:
        return [_("The failure mode “%(name)s” no longer counts.") % named]
    if not before:
        return [_("The failure mode “%(name)s” now counts.") % named]

    found = []
    moves = {
        name: cell["used"] - before["cells"][name]["used"] for name, cell in after["cells"].items()
    }
    furthest = max if rose else min
    criterion = furthest(moves, key=lambda name: moves[name])
    if round(moves[criterion], DECIMALS) and (moves[criterion] > 0) == rose:
        what = f"{_(METHOD.criterion(criterion).label)}, “{named['name']}”"
        found.append(_cell_step(what, before["cells"][criterion], after["cells"][criterion]))
    if any(old.run.settings[name] != new.run.settings[name] for name in _RISK_SETTINGS):
        found.append(_("The settings of the risk formula changed."))
    return found or [_("Its other failure modes changed.")]


def _scored_mode(result: DeviceResult, mode_id: int) -> Row | None:
    scored = (mode for mode in result.modes if mode["id"] == mode_id and mode["rpi"] is not None)
    return next(scored, None)


def _cell_step(what: str, was: Row, now: Row) -> str:
    """Say how a cell moved, and whether the ratings or the work orders moved it more."""
    by_rating = now["value"] - was["value"]
    by_records = now["used"] - was["used"] - by_rating
    source = _("Work orders") if abs(by_records) > abs(by_rating) else SOURCES[now["source"]]
    return _step(what, local_number(was["used"], ".1f"), local_number(now["used"], ".1f"), source)


def _importance_cause(old: DeviceResult, new: DeviceResult) -> list[str]:
    weights = new.run.settings["dimension_weights"]
    old_ti = old.ti or 0
    new_ti = new.ti or 0
    direction = 1 if new_ti > old_ti else -1

    def pull(name: str) -> float:
        """Return how far this dimension moved the score in the direction that it went."""
        was = old.counted_intensities.get(name)
        now = new.counted_intensities.get(name)
        if not was and not now:
            return 0
        # An unknown intensity acts like one equal to the score of the known ones.
        before = was["value"] if was else old_ti
        after = now["value"] if now else new_ti
        return direction * weights[name] * (after - before)

    found = []
    name = max(new.run.packing.dimensions, key=pull)
    if round(pull(name), DECIMALS) > 0:
        was = old.intensities.get(name)
        now = new.intensities.get(name)
        source = SOURCES[now["source"]] if now else ""
        found.append(_step(_(DIMENSIONS[name]), _intensity_text(was), _intensity_text(now), source))
    if old.run.settings["dimension_weights"] != weights:
        found.append(_("The weights of importance changed."))
    return found


def _intensity_text(intensity: Intensity | None) -> str:
    return local_number(intensity["value"], ".2f") if intensity else _("unknown")
