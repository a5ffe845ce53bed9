"""A run's inputs and scores as the rows that keep them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from assessments.models import Basis, DeviceResult, Override, Profile, Run, Subject
from assessments.models.runs import WORKING
from assessments.runs.answers import PANEL, STARTER, UNIT
from assessments.runs.evidence import harm_facts
from assessments.runs.inputs import Inputs
from devices.models import RecordSettings
from devices.models.preferences import LOSS_BANDS, REPAIR_BANDS
from engine.fleet.criteria import DIMENSIONS, FACTORS, MODE_IDS
from engine.fleet.kernel import Scores, pairs
from engine.fleet.zones import NO_GUARD, NO_ZONE, OFF_SCHEDULE
from engine.fuzzy import Floats
from engine.method import plain, rows
from engine.methods import replacement
from engine.reliability.evidence import EVIDENCE_IDS
from riskweb.text import fold

_COPIED = (
    "asset_tag", "name", "manufacturer", "model", "serial_number", "department", "status",
    "device_type_id", "site_id",
)  # fmt: skip


def frozen_records(run: Run, inputs: Inputs) -> dict[str, Any]:
    settings = RecordSettings.current()
    names = ("currency", "hourly_cost", "delay_loss_per_hour", *LOSS_BANDS, *REPAIR_BANDS)
    frozen: dict[str, Any] = {"settings": {name: getattr(settings, name) for name in names}}
    if evidence := inputs.evidence:
        frozen |= {name: day.isoformat() for name, day in vars(evidence.period).items()}
        frozen["may_lower"] = evidence.may_lower
        frozen["harm"] = harm_facts(evidence.period, run.assessment.devices(run.as_of))
    return frozen


def frozen_profiles(run: Run, inputs: Inputs) -> list[Profile]:
    pooled = zip(inputs.fleet.mode_cells, inputs.fleet.mode_harmful.tolist(), strict=True)
    records = inputs.evidence.modes if inputs.evidence else {}
    profiles = []
    for profile in inputs.profiles:
        modes = []
        for rated, (values, harmful) in zip(profile.modes, pooled, strict=False):
            texts = {
                name: getattr(rated.mode, name)
                for name in ("id", "name", "cause", "effect", "controls")
            }
            cells = {
                name: {"value": value, "source": rated.sources[name], "answers": rated.cells[name]}
                for name, value in zip(MODE_IDS, plain(values), strict=True)
                if value is not None
            }
            modes.append(
                {**texts, "harmful": harmful, "records": records.get(rated.mode.pk), "cells": cells}
            )
        profiles.append(Profile(run=run, modes=modes, answers=profile.answers))
    return profiles


def _working(inputs: Inputs, scores: Scores) -> Floats:
    columns = {
        **{
            f"records_{name}": each
            for name, each in zip(EVIDENCE_IDS, inputs.fleet.evidence.T, strict=True)
        },
        **dict(zip(MODE_IDS, scores.cells.T, strict=True)),
        **vars(scores.modes),
    }
    return np.stack([columns[name] for name in WORKING], axis=1).astype("<f8")


def frozen_results(
    run: Run, inputs: Inputs, scores: Scores, profiles: list[Profile]
) -> Iterator[DeviceResult]:
    register, fleet = inputs.register, inputs.fleet
    scored = _scored(
        scores,
        replacement.score(fleet, replacement.settings_like(run.settings, run.risk_threshold)),
    )
    working, worst = _working(inputs, scores), scores.worst_mode.tolist()
    high_risk = (
        fleet.life_support | np.isin(fleet.unit_profile, fleet.mode_profile[fleet.mode_harmful])
    ).tolist()
    overrides = {
        (each.device_id, each.device_type_id): each
        for each in run.assessment.overrides.select_related("device", "device_type")
    }
    first_pair = np.searchsorted(
        pairs(fleet.unit_profile, fleet.mode_profile)[0], range(len(scored) + 1)
    ).tolist()
    rated_sources = [
        {source for mode in each.modes for source in mode.sources.values()}
        for each in inputs.profiles
    ]
    intensities, sources = fleet.intensities.tolist(), inputs.intensity_sources.tolist()
    # After the ranked come the unassessed, those with a guard first.
    order = np.lexsort([scores.guard == NO_GUARD, scores.rank, scores.zone == NO_ZONE])
    for position, index in enumerate(order.tolist(), start=1):
        unit, profile = register.units[index], fleet.unit_profile[index]
        type_name = str(register.types.get(unit.device_type_id, ""))
        override = overrides.get((unit.pk, None)) or overrides.get((None, unit.device_type_id))
        yield DeviceResult(
            run=run,
            device_id=unit.pk,
            profile=profiles[profile],
            **{name: getattr(unit, name) for name in _COPIED},
            type_name=type_name,
            site_name=unit.site__name or "",
            search_text=f"{unit.search_text} {fold(type_name)}",
            position=position,
            **_overridden(scored[index], override),
            high_risk=high_risk[index],
            basis=_basis(scored[index], {*rated_sources[profile], *sources[index]}),
            intensities={
                name: {"value": value, "source": source}
                for name, value, source in zip(
                    DIMENSIONS, intensities[index], sources[index], strict=True
                )
                if source
            },
            working=working[first_pair[index] : first_pair[index + 1]].tobytes(),
            worst_mode=worst[index] - first_pair[index] if worst[index] >= 0 else None,
            record=register.facts[index],
            answers=inputs.answers.of(Subject(device_id=unit.pk)),
        )


def _overridden(scored: dict[str, Any], override: Override | None) -> dict[str, Any]:
    """A guard that arose after the override was made still holds."""
    if override is None:
        return scored | {"override": {}}
    applied = override.strategy != OFF_SCHEDULE or scored["guard"] == NO_GUARD
    kept = {name: getattr(override, name) for name in ("strategy", "reason", "signed_by")}
    return scored | {
        "strategy": override.strategy if applied else scored["strategy"],
        "override": {
            "of": str(override),
            "computed": scored["strategy"],
            "applied": applied,
            **kept,
        },
    }


def _scored(scores: Scores, for_replacement: Scores) -> list[dict[str, Any]]:
    """An unassessed unit has no scores at all, so that half of one never passes for low risk."""
    assessed = scores.zone != NO_ZONE
    numbers = {
        "risk": for_replacement.units.rpi,
        "replacement_zone": for_replacement.zone,
        "replacement_rank": for_replacement.rank,
        **{name: getattr(scores.units, name) for name in ("rpi", *FACTORS)},
        **{
            name: getattr(scores, name)
            for name in ("ti", "ti_low", "ti_high", "zone", "rank", "rank_by_rpi", "rank_by_ti")
        },
    }
    return rows(
        **{
            name: np.where(assessed, values.astype(object), np.nan)
            for name, values in numbers.items()
        },
        **{
            name: getattr(scores, name)
            for name in ("strategy", "guard", "zone_in_doubt", "incomplete_modes")
        },
    )


def _basis(scored: dict[str, Any], sources: set[str]) -> Basis:
    if scored["zone"] is None:
        return Basis.NOT_ASSESSED
    if STARTER not in sources:
        return Basis.PANEL
    return Basis.MIXED if sources & {PANEL, UNIT} else Basis.STARTER
