"""Freezing a run: turning its inputs and scores into the rows that store them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from assessments.models import Basis, Override, Profile, Run
from assessments.models.facts import PANEL, STARTER, UNIT, Layout
from assessments.models.stored import AppliedOverride, Cell, Mode, RunRecords
from assessments.scoring.evidence import harm_facts
from assessments.scoring.inputs import Inputs, RatedMode
from devices.models import RecordSettings, Site
from devices.models.preferences import LOSS_BANDS, REPAIR_BANDS
from engine.fleet.criteria import DIMENSIONS, FACTORS, MODE_IDS
from engine.fleet.guards import hidden_modes
from engine.fleet.kernel import Fleet, Scores, pairs
from engine.fleet.zones import HIGH_RISK_GUARDS, NO_GUARD, NO_ZONE, OFF_SCHEDULE, all_guards
from engine.fuzzy import Bools, Floats, Ints
from engine.method import Row, plain
from engine.methods import replacement
from engine.reliability.evidence import EVIDENCE_IDS
from riskweb.database.bulk import BATCH, Columns
from riskweb.text import searchable

_KEPT_SETTINGS = ("currency", "hourly_cost", "delay_loss_per_hour", *LOSS_BANDS, *REPAIR_BANDS)
_COPIED_FROM_DEVICE = (
    "asset_tag", "name", "manufacturer", "model", "serial_number", "department", "status",
    "device_type_id", "site_id",
)  # fmt: skip


def frozen_records(run: Run, inputs: Inputs) -> RunRecords:
    """Return what the run keeps of the record settings and of the work orders' period."""
    settings = RecordSettings.current()
    records: RunRecords = {"settings": {name: getattr(settings, name) for name in _KEPT_SETTINGS}}
    if evidence := inputs.evidence:
        records["first"] = evidence.period.first.isoformat()
        records["last"] = evidence.period.last.isoformat()
        records["may_lower"] = evidence.may_lower
        records["gaps"] = [[gap.first.isoformat(), gap.last.isoformat()] for gap in evidence.gaps]
        records["harm"] = harm_facts(evidence.period, run.assessment.devices(run.as_of))
    return records


def frozen_profiles(run: Run, inputs: Inputs) -> list[Profile]:
    """Return the run's profiles, unsaved, in the order of `inputs.profiles`."""
    records = inputs.evidence.modes if inputs.evidence else {}
    hidden = hidden_modes(inputs.fleet.mode_cells).tolist()
    profiles = []
    # The fleet's arrays list the modes of all profiles, one profile after another.
    position = 0
    for profile in inputs.profiles:
        modes = []
        for rated in profile.modes:
            modes.append(
                _frozen_mode(
                    rated,
                    inputs.fleet,
                    position,
                    records.get(rated.mode.pk),
                    is_hidden=hidden[position],
                )
            )
            position += 1
        profiles.append(Profile(run=run, modes=modes, answers=profile.answers))
    return profiles


def _frozen_mode(
    rated: RatedMode, fleet: Fleet, position: int, records: Row | None, *, is_hidden: bool
) -> Mode:
    pooled = plain(fleet.mode_cells[position])
    cells: dict[str, Cell] = {
        name: {"value": value, "source": rated.sources[name], "answers": rated.cells[name]}
        for name, value in zip(MODE_IDS, pooled, strict=True)
        if value is not None
    }
    return {
        "id": rated.mode.pk,
        "name": rated.mode.name,
        "cause": rated.mode.cause,
        "effect": rated.mode.effect,
        "controls": rated.mode.controls,
        "harmful": bool(fleet.mode_harmful[position]),
        "harms_staff": fleet.mode_harms_staff is not None
        and bool(fleet.mode_harms_staff[position]),
        "hidden": is_hidden,
        "records": records,
        "cells": cells,
    }


def frozen_results(
    run: Run, inputs: Inputs, scores: Scores, profiles: list[Profile]
) -> Iterator[Columns]:
    """Yield the columns of the run's DeviceResult rows, in batches and in the order of rank.

    Every query comes before the first batch: from then on the connection is busy storing them.
    """
    columns = _ResultColumns(run, inputs, scores, profiles)
    # The last key sorts first: the ranked, then the unassessed with a guard, then the others.
    order = np.lexsort([scores.guard == NO_GUARD, scores.rank, scores.zone == NO_ZONE])
    for start in range(0, len(order), BATCH):
        yield columns.of(order[start : start + BATCH], first_position=start + 1)


class _ResultColumns:
    """Works out the results of all units at once, and hands them out a batch at a time."""

    def __init__(self, run: Run, inputs: Inputs, scores: Scores, profiles: list[Profile]) -> None:
        fleet = inputs.fleet
        layout = run.packing
        first_pair = _first_pairs(fleet)
        profile_ids = np.array([profile.pk for profile in profiles], dtype=np.int64)

        self._run_id = run.pk
        self._register = inputs.register
        self._own_answers = inputs.answers.of_units()
        self._scores = _score_columns(run, fleet, scores) | {
            "profile_id": profile_ids[fleet.unit_profile],
            "high_risk": np.any([scores.guards[guard] for guard in HIGH_RISK_GUARDS], axis=0),
            "basis": _basis(inputs, scores),
            "worst_mode": _or_none(scores.worst_mode - first_pair[:-1], scores.worst_mode >= 0),
        }
        self._guards = all_guards(scores.guards)
        self._facts = np.stack([inputs.register.column(name) for name in layout.facts], axis=1)
        self._intensities = _intensity_table(inputs, layout)
        self._working = _working_columns(fleet, scores, layout)
        self._first_pair = first_pair

        types = inputs.register.types
        self._type_names = {pk: device_type.name for pk, device_type in types.items()}
        self._folded_type_names = {pk: searchable(name) for pk, name in self._type_names.items()}
        self._site_names = dict(Site.objects.values_list("pk", "name"))
        overrides = run.assessment.overrides.select_related("device", "device_type")
        self._overrides = {
            (override.device_id, override.device_type_id): override for override in overrides
        }

    def of(self, chosen: Ints, *, first_position: int) -> Columns:
        """Return every column for the units at these indexes."""
        indexes = chosen.tolist()
        units = [self._register.units[index] for index in indexes]
        scores = {name: values[chosen].tolist() for name, values in self._scores.items()}
        return {
            **scores,
            **self._overridden(units, scores["strategy"], scores["guard"]),
            **self._from_register(units),
            "guard_list": [" ".join(self._guards[index]) for index in indexes],
            "run_id": [self._run_id] * len(units),
            "position": list(range(first_position, first_position + len(units))),
            "packed_facts": _packed_rows(self._facts[chosen]),
            "packed_intensities": _packed_rows(self._intensities[chosen]),
            "working": self._packed_working(chosen),
            "labels": [self._register.labels[index] for index in indexes],
            "answers": [self._own_answers.get(unit.pk, {}) for unit in units],
        }

    def _from_register(self, units: list[Any]) -> Columns:
        by_field = dict(zip(units[0]._fields, zip(*units, strict=True), strict=True))
        return {
            **{name: by_field[name] for name in _COPIED_FROM_DEVICE},
            "device_id": by_field["pk"],
            "type_name": [self._type_names.get(pk, "") for pk in by_field["device_type_id"]],
            "site_name": [self._site_names.get(pk, "") for pk in by_field["site_id"]],
            "search_text": [
                f"{unit.search_text} {self._folded_type_names.get(unit.device_type_id, '')}"
                for unit in units
            ],
        }

    def _overridden(
        self, units: list[Any], computed: Sequence[str], guards: Sequence[str]
    ) -> Columns:
        """Return the final strategies and the overrides. A unit's override beats its type's."""
        strategies = []
        overrides = []
        for unit, strategy, guard in zip(units, computed, guards, strict=True):
            of_unit = self._overrides.get((unit.pk, None))
            override = of_unit or self._overrides.get((None, unit.device_type_id))
            frozen = _frozen_override(override, strategy, guard) if override else {}
            strategies.append(frozen["strategy"] if frozen.get("applied") else strategy)
            overrides.append(frozen)
        return {"strategy": strategies, "override": overrides}

    def _packed_working(self, chosen: Ints) -> list[bytes]:
        """Return each unit's working. Joining all units' at once would take a gigabyte."""
        first = self._first_pair[chosen]
        counts = self._first_pair[chosen + 1] - first
        ends = np.cumsum(counts)
        starts = ends - counts
        of_pairs = np.repeat(first - starts, counts) + np.arange(counts.sum())
        table = np.stack([column[of_pairs] for column in self._working], axis=1).astype("<f8")
        return [table[start:end].tobytes() for start, end in zip(starts, ends, strict=True)]


def _frozen_override(override: Override, computed: str, guard: str) -> AppliedOverride:
    return {
        "of": str(override),
        "computed": computed,
        # Saving an override checks the guards, but one may have arisen since.
        "applied": override.strategy != OFF_SCHEDULE or guard == NO_GUARD,
        "strategy": override.strategy,
        "reason": override.reason,
        "signed_by": override.signed_by,
    }


def _first_pairs(fleet: Fleet) -> Ints:
    """Return where each unit's pairs start among all unit-mode pairs, and where the last end."""
    pair_unit, _pair_mode = pairs(fleet.unit_profile, fleet.mode_profile)
    return np.searchsorted(pair_unit, np.arange(len(fleet.unit_profile) + 1))


def _score_columns(run: Run, fleet: Fleet, scores: Scores) -> dict[str, NDArray[Any]]:
    replacement_settings = replacement.settings_like(run.settings, run.risk_threshold)
    for_replacement = replacement.score(fleet, replacement_settings)
    numbers = {
        "risk": for_replacement.units.rpi,
        "replacement_zone": for_replacement.zone,
        "replacement_rank": for_replacement.rank,
    }
    for name in ("rpi", *FACTORS):
        numbers[name] = getattr(scores.units, name)
    for name in ("ti", "ti_low", "ti_high", "zone", "rank", "rank_by_rpi", "rank_by_ti"):
        numbers[name] = getattr(scores, name)

    # An unassessed unit gets no number at all, so that half a score never passes for low risk.
    assessed = scores.zone != NO_ZONE
    columns = {
        name: _or_none(values, assessed & ~np.isnan(values)) for name, values in numbers.items()
    }
    for name in ("strategy", "guard", "zone_in_doubt", "incomplete_modes"):
        columns[name] = getattr(scores, name)
    return columns


def _basis(inputs: Inputs, scores: Scores) -> NDArray[np.str_]:
    """Return each unit's `Basis`: whether its ratings are the panel's, the starter's or both."""
    sources_by_profile = [
        {source for mode in profile.modes for source in mode.sources.values()}
        for profile in inputs.profiles
    ]

    def draws_on(*sources: str) -> Bools:
        by_profile = [not used.isdisjoint(sources) for used in sources_by_profile]
        in_modes = np.array(by_profile, dtype=bool)[inputs.fleet.unit_profile]
        in_intensities = np.isin(inputs.intensity_sources, sources).any(axis=1)
        return in_modes | in_intensities

    return np.select(
        [scores.zone == NO_ZONE, ~draws_on(STARTER), draws_on(PANEL, UNIT)],
        [Basis.NOT_ASSESSED.value, Basis.PANEL.value, Basis.MIXED.value],
        Basis.STARTER.value,
    )


def _intensity_table(inputs: Inputs, layout: Layout) -> Floats:
    """Return a row for each unit: its intensities, then the position of each one's source."""
    columns = [list(DIMENSIONS).index(name) for name in layout.dimensions]
    is_source = [inputs.intensity_sources == source for source in layout.sources]
    sources = np.select(is_source, range(len(layout.sources)))
    return np.hstack([inputs.fleet.intensities[:, columns], sources[:, columns]])


def _working_columns(fleet: Fleet, scores: Scores, layout: Layout) -> list[Floats]:
    """Return the layout's `working` columns, each with a value for every unit-mode pair."""
    columns = dict(vars(scores.modes))
    for name, values in zip(EVIDENCE_IDS, fleet.evidence.T, strict=True):
        columns[f"records_{name}"] = values
    for name, values in zip(MODE_IDS, scores.cells.T, strict=True):
        columns[name] = values
    return [columns[name] for name in layout.working]


def _packed_rows(table: Floats) -> list[bytes]:
    # Seeing each row as one raw value lets numpy make the bytes, with no Python loop over rows.
    whole_row = f"V{8 * table.shape[1]}"
    return np.ascontiguousarray(table, "<f8").view(whole_row).ravel().tolist()


def _or_none(values: NDArray[Any], known: Bools) -> NDArray[Any]:
    """Return the values so that `tolist` gives None wherever they are not known."""
    return values if known.all() else np.ma.masked_array(values, ~known)
