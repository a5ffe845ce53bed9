"""Two runs side by side: who changed zone, and which input moved them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from assessments.models import Basis, DeviceResult, Run
from assessments.parameters.labels import settings_in_words
from assessments.results.labels import GUARDS, SOURCES, STRATEGIES
from engine.fleet.criteria import DIMENSIONS
from engine.methods.ti_rpi import METHOD
from engine.ranks import DECIMALS
from riskweb.accounts.scope import Scope

_RISK_SETTINGS = ("roll_up", "severity", "factor_weights", "criterion_weights")


@dataclass(frozen=True)
class Comparison:
    steps: Counter[tuple[Any, Any]]
    """Devices in both runs, by their zone before and after."""
    moved: list[int]
    """Those whose zone or strategy differs, by their later rank."""
    added: int
    dropped: int


def compare(before: Run, after: Run, scope: Scope) -> Comparison:
    old, new = (
        {
            pk: rest
            for pk, *rest in scope.narrow(run.results.all()).values_list(
                "device", "zone", "strategy"
            )
        }
        for run in (before, after)
    )
    common = [pk for pk in new if pk in old]
    return Comparison(
        steps=Counter((old[pk][0], new[pk][0]) for pk in common),
        moved=[pk for pk in common if old[pk] != new[pk]],
        added=len(new) - len(common),
        dropped=len(old) - len(common),
    )


def changed_settings(before: Run, after: Run) -> list[tuple[str, str, str]]:
    old, new = (
        dict(settings_in_words(run.assessment.declaration, run.settings)) for run in (before, after)
    )
    return [(label, old[label], text) for label, text in new.items() if old[label] != text]


def causes(old: DeviceResult, new: DeviceResult, *, blind: bool = False) -> Iterator[str]:
    """For each side of the diagram that the device crossed, the input that moved most."""
    if old.device_type_id != new.device_type_id:
        yield _step(_("Type"), old.type_name or _("none"), new.type_name or _("none"))
    elif not old.zone or not new.zone:
        if "not_yet_in_service" in old.record | new.record:
            yield _("It entered service between the two days.")
        elif old.zone != new.zone:
            yield (
                _("Its ratings are now complete.")
                if new.zone
                else _("Its ratings are no longer complete.")
            )
    elif blind and {old.basis, new.basis} != {Basis.STARTER}:
        yield _("Hidden while the panel rates blind.")
    else:
        if (old.zone > 2) != (new.zone > 2):
            yield from _threshold(old, new, "rpi", _("Risk threshold")) or _risk_cause(old, new)
        if old.zone % 2 != new.zone % 2:
            yield from _threshold(old, new, "ti", _("Importance threshold")) or _importance_cause(
                old, new
            )
    if old.override.get("strategy") != new.override.get("strategy"):
        yield _step(
            _("Override"),
            *(STRATEGIES.get(each.override.get("strategy"), _("none")) for each in (old, new)),
        )
    if old.guard != new.guard:
        yield _step(_("Guard"), *(GUARDS.get(each.guard, _("none")) for each in (old, new)))


def _step(what: Any, before: Any, after: Any, source: Any = "") -> str:
    return f"{what}: {before} → {after}" + (f" ({source})" if source else "")


def _threshold(old: DeviceResult, new: DeviceResult, score: str, label: str) -> list[str]:
    """The threshold is the cause if, at the old one, the new score would not have crossed."""
    before, after = (each.run.settings[f"{score}_threshold"] for each in (old, new))
    was, would_be = (round(getattr(each, score), DECIMALS) >= before for each in (old, new))
    return [_step(label, f"{before:g}", f"{after:g}")] if was == would_be else []


def _risk_cause(old: DeviceResult, new: DeviceResult) -> list[str]:
    rose = (new.rpi or 0) > (old.rpi or 0)
    # The mode that sets the higher of the two scores is the one that rose, or fell.
    decisive = next(mode for mode in (new if rose else old).modes if mode["worst"])
    before, after = (
        next(
            (
                mode
                for mode in each.modes
                if mode["id"] == decisive["id"] and mode["rpi"] is not None
            ),
            None,
        )
        for each in (old, new)
    )
    if not before or not after:
        text = (
            _("The failure mode “%(name)s” now counts.")
            if after
            else _("The failure mode “%(name)s” no longer counts.")
        )
        return [text % decisive]
    moves = {
        name: cell["used"] - before["cells"][name]["used"] for name, cell in after["cells"].items()
    }
    criterion = (max if rose else min)(moves, key=moves.__getitem__)
    found = []
    if round(moves[criterion], DECIMALS) and (moves[criterion] > 0) == rose:
        was, now = before["cells"][criterion], after["cells"][criterion]
        by_rating = now["value"] - was["value"]
        by_records = abs(moves[criterion] - by_rating) > abs(by_rating)
        source = _("Work orders") if by_records else SOURCES[now["source"]]
        found.append(
            _step(
                f"{_(METHOD.criterion(criterion).label)}, “{decisive['name']}”",
                f"{was['used']:.1f}",
                f"{now['used']:.1f}",
                source,
            )
        )
    if any(old.run.settings[name] != new.run.settings[name] for name in _RISK_SETTINGS):
        found.append(_("The settings of the risk formula changed."))
    return found or [_("Its other failure modes changed.")]


def _importance_cause(old: DeviceResult, new: DeviceResult) -> list[str]:
    weights, direction = (
        new.run.settings["dimension_weights"],
        1 if (new.ti or 0) > (old.ti or 0) else -1,
    )

    def pull(name: str) -> float:
        # An unknown intensity acts like one equal to the score of the known ones.
        before, after = (each.intensities.get(name, {}).get("value") for each in (old, new))
        if before is None:
            return 0 if after is None else direction * weights[name] * (after - old.ti)
        return direction * weights[name] * ((new.ti if after is None else after) - before)

    name, found = max(DIMENSIONS, key=pull), []
    if round(pull(name), DECIMALS) > 0:
        was, now = (each.intensities.get(name) for each in (old, new))
        values = (f"{each['value']:.2f}" if each else _("unknown") for each in (was, now))
        found.append(
            _step(_(DIMENSIONS[name]), next(values), next(values), now and SOURCES[now["source"]])
        )
    if old.run.settings["dimension_weights"] != weights:
        found.append(_("The weights of importance changed."))
    return found
