"""A run's inputs and scores as the rows that keep them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from assessments.models import Basis, Override, Profile, Run
from assessments.models.facts import FACTS, PANEL, SOURCES, STARTER, UNIT
from assessments.models.runs import WORKING
from assessments.scoring.evidence import harm_facts
from assessments.scoring.inputs import Inputs
from devices.models import RecordSettings, Site
from devices.models.preferences import LOSS_BANDS, REPAIR_BANDS
from engine.fleet.criteria import FACTORS, MODE_IDS
from engine.fleet.kernel import Scores, pairs
from engine.fleet.zones import NO_GUARD, NO_ZONE, OFF_SCHEDULE
from engine.fuzzy import Bools, Floats
from engine.method import plain
from engine.methods import replacement
from engine.reliability.evidence import EVIDENCE_IDS
from riskweb.database.bulk import BATCH, Columns
from riskweb.text import fold

_NOTHING: dict[str, Any] = {}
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
) -> Iterator[Columns]:
    """In batches, by rank. All that it asks of the database comes before the first."""
    register, fleet = inputs.register, inputs.fleet
    # After the ranked come the unassessed, those with a guard first.
    order = np.lexsort([scores.guard == NO_GUARD, scores.rank, scores.zone == NO_ZONE])
    arrays = {
        **_scored(
            scores,
            replacement.score(fleet, replacement.settings_like(run.settings, run.risk_threshold)),
        ),
        "profile_id": np.array([each.pk for each in profiles], dtype=np.int64)[fleet.unit_profile],
        "high_risk": fleet.life_support
        | np.isin(fleet.unit_profile, fleet.mode_profile[fleet.mode_harmful]),
        "basis": _basis(inputs, scores),
    }
    first_pair = np.searchsorted(
        pairs(fleet.unit_profile, fleet.mode_profile)[0], np.arange(len(order) + 1)
    )
    arrays["worst_mode"] = _where(scores.worst_mode >= 0, scores.worst_mode - first_pair[:-1])
    working, ends = _working(inputs, scores), first_pair.tolist()
    overrides = {
        (each.device_id, each.device_type_id): each
        for each in run.assessment.overrides.select_related("device", "device_type")
    }
    names = {pk: (each.name, fold(each.name)) for pk, each in register.types.items()}
    own, sites = inputs.answers.of_units(), dict(Site.objects.values_list("pk", "name"))
    sources = np.select([inputs.intensity_sources == each for each in SOURCES], range(len(SOURCES)))
    tables = {
        "packed_facts": np.stack([register.column(name) for name in FACTS], axis=1),
        "packed_intensities": np.hstack([fleet.intensities, sources]),
    }
    for start in range(0, len(order), BATCH):
        chosen = order[start : start + BATCH]
        indexes = chosen.tolist()
        units = [register.units[each] for each in indexes]
        columns = dict(zip(units[0]._fields, zip(*units, strict=True), strict=True))
        types = [names.get(each, ("", "")) for each in columns["device_type_id"]]
        batch = {name: values[chosen].tolist() for name, values in arrays.items()}
        applying = [
            overrides.get((each.pk, None)) or overrides.get((None, each.device_type_id))
            for each in units
        ]
        batch["strategy"], batch["override"] = zip(
            *map(_overridden, batch["strategy"], batch["guard"], applying), strict=True
        )
        yield batch | {
            **{name: columns[name] for name in _COPIED},
            "run_id": [run.pk] * len(units),
            "device_id": columns["pk"],
            "type_name": [name for name, _folded in types],
            "site_name": [sites.get(each, "") for each in columns["site_id"]],
            "search_text": [
                f"{each.search_text} {folded}"
                for each, (_name, folded) in zip(units, types, strict=True)
            ],
            "position": list(range(start + 1, start + 1 + len(units))),
            **{name: _packed(each[chosen]) for name, each in tables.items()},
            "working": [working[ends[each] : ends[each + 1]].tobytes() for each in indexes],
            "labels": [register.labels[each] for each in indexes],
            "answers": [own.get(each, _NOTHING) for each in columns["pk"]],
        }


def _packed(table: Floats) -> list[bytes]:
    return np.ascontiguousarray(table, "<f8").view(f"V{8 * table.shape[1]}").ravel().tolist()


def _overridden(computed: str, guard: str, override: Override | None) -> tuple[str, dict[str, Any]]:
    """The strategy, and what is kept of the override. A guard that arose after it still holds."""
    if override is None:
        return computed, _NOTHING
    applied = override.strategy != OFF_SCHEDULE or guard == NO_GUARD
    kept = {name: getattr(override, name) for name in ("strategy", "reason", "signed_by")}
    frozen = {"of": str(override), "computed": computed, "applied": applied, **kept}
    return override.strategy if applied else computed, frozen


def _where(known: Bools, values: NDArray[Any]) -> NDArray[Any]:
    objects = values.astype(object)
    objects[~known] = None
    return objects


def _scored(scores: Scores, for_replacement: Scores) -> dict[str, NDArray[Any]]:
    """An unassessed unit has no scores at all, so that half of one never passes for low risk."""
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
    return {
        **{
            name: _where((scores.zone != NO_ZONE) & ~np.isnan(each), each)
            for name, each in numbers.items()
        },
        **{
            name: getattr(scores, name)
            for name in ("strategy", "guard", "zone_in_doubt", "incomplete_modes")
        },
    }


def _basis(inputs: Inputs, scores: Scores) -> NDArray[np.str_]:
    by_profile = [
        {source for mode in each.modes for source in mode.sources.values()}
        for each in inputs.profiles
    ]

    def draws_on(*sources: str) -> Bools:
        in_modes = np.array([not each.isdisjoint(sources) for each in by_profile], dtype=bool)
        return in_modes[inputs.fleet.unit_profile] | np.isin(inputs.intensity_sources, sources).any(
            axis=1
        )

    return np.select(
        [scores.zone == NO_ZONE, ~draws_on(STARTER), draws_on(PANEL, UNIT)],
        [Basis.NOT_ASSESSED.value, Basis.PANEL.value, Basis.MIXED.value],
        Basis.STARTER.value,
    )
