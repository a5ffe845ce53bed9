"""The report's sections on types and devices."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from django.utils.translation import gettext as _

from assessments.models import Basis, DeviceResult
from assessments.models.facts import unpacked_facts
from assessments.results.labels import GUARDS, STRATEGIES, ZONES, score_text
from assessments.results.selectors import APPROVABLE
from riskweb.documents.model import Column, Section, Table
from riskweb.languages.library import library_text

# Beyond this the inventory would be hundreds of pages.
MOST_IN_PRINT = 5000


def _strategy_label(code: str) -> str:
    return str(STRATEGIES.get(code, _("None yet")))


def strategies_section(results: list[DeviceResult], settings: dict[str, Any]) -> Section:
    """Return the section that gives each type's strategy and why. `results` are in rank order."""
    by_type: dict[str, dict[tuple[str, int], list[DeviceResult]]] = {}
    for result in results:
        if result.zone:
            groups = by_type.setdefault(library_text(result.type_name), {})
            groups.setdefault((result.strategy, result.zone), []).append(result)
    columns = [
        Column(_("Type"), 2.2),
        Column(_("Devices"), 0.6, 0),
        Column(_("Strategy"), 1.6),
        Column(_("Rationale"), 5.5),
        Column(_("Rated by"), 1),
    ]
    rows = []
    for type_name, groups in by_type.items():
        for (strategy, _zone), units in groups.items():
            rationale = _rationale(units, settings)
            bases = {str(Basis(basis).label) for basis in {unit.basis for unit in units}}
            rated_by = ", ".join(sorted(bases))
            rows.append([type_name, len(units), _strategy_label(strategy), rationale, rated_by])
    lead = _(
        "Highest rank first. A type has several lines where its devices differ in zone or strategy."
    )
    table = Table("", columns, rows, sheet=_("Types"))
    return Section(_("Each type’s strategy"), [lead, table], is_appendix=True)


def _score_range(values: list[float], name: str, settings: dict[str, Any]) -> str:
    """Return the lowest and the highest score as text, or just one if they read the same."""
    low = score_text(min(values), name, settings)
    high = score_text(max(values), name, settings)
    return low if low == high else f"{low}–{high}"


def _rationale(units: list[DeviceResult], settings: dict[str, Any]) -> str:
    """Return the sentences that explain the strategy of units that share a type and a zone."""
    worst_modes = Counter(unit.profile.modes[unit.worst_mode]["name"] for unit in units)
    commonest_mode, _count = worst_modes.most_common(1)[0]
    scores = {
        "zone": ZONES[units[0].zone or 1],
        "rpi": _score_range([unit.rpi or 0 for unit in units], "rpi", settings),
        "ti": _score_range([unit.ti or 0 for unit in units], "ti", settings),
        "mode": library_text(commonest_mode),
    }
    sentences = [
        _("%(zone)s: risk %(rpi)s, importance %(ti)s. Worst failure mode: %(mode)s.") % scores
    ]
    if guards := Counter(guard for unit in units for guard in unit.guards):
        listed = ", ".join(
            f"{GUARDS[guard]} ({count})" if count < len(units) else str(GUARDS[guard])
            for guard, count in guards.items()
        )
        sentences.append(_("Keeps its schedule: %(guards)s.") % {"guards": listed})
    if overridden := sum(1 for unit in units if unit.override.get("applied")):
        sentences.append(_("Overridden by a manager (%(count)s).") % {"count": overridden})
    return " ".join(sentences)


def overrides_section(results: list[DeviceResult]) -> Section:
    """Return the section that lists the run's overrides, each with its number of units."""
    units_by_override = Counter(_override_cells(result) for result in results if result.override)
    if not units_by_override:
        return Section(_("Overrides"), [_("No strategy was overridden.")], is_appendix=True)
    columns = [
        Column(_("Device or type"), 2.2),
        Column(_("Computed"), 1.5),
        Column(_("Chosen"), 1.5),
        Column(_("Reason"), 3.5),
        Column(_("By"), 1.5),
        Column(_("Devices"), 0.6, 0),
    ]
    rows = [[*cells, count] for cells, count in units_by_override.items()]
    table = Table("", columns, rows, sheet=_("Overrides"))
    return Section(_("Overrides"), [table], is_appendix=True)


def _override_cells(result: DeviceResult) -> tuple[str, ...]:
    override = result.override
    computed = _strategy_label(override["computed"])
    if override["applied"]:
        chosen = _strategy_label(override["strategy"])
    else:
        chosen = _("Not applied: a guard holds")
    return override["of"], computed, chosen, override["reason"], override["signed_by"]


def _interval(result: DeviceResult, chosen: Mapping[int, float]) -> float | None:
    """Return the months between the unit's inspections: as chosen, or else as in the register."""
    # `result.record` would fetch the deferred labels, with a query for each unit.
    facts = unpacked_facts(result.packed_facts, {}, result.run.packing)
    months = chosen.get(result.device_id, facts.get("inspection_interval_months"))
    return int(months) if months is not None and months.is_integer() else months


def _or_unknown(known: bool | None) -> bool | str:
    return _("Unknown") if known is None else known


def _guard_labels(result: DeviceResult) -> str:
    return ", ".join(str(GUARDS[guard]) for guard in result.guards)


def inventory_section(
    results: list[DeviceResult],
    months: Mapping[int, float] | None = None,
    is_alternative: Mapping[int, bool | None] | None = None,
) -> Section:
    """Return the section that lists every device. The two mappings are those of `ReportPart`."""
    departs = is_alternative or {}
    # Translating these for each of 100,000 devices would take seconds.
    strategy_label = cache(_strategy_label)
    basis_label = cache(lambda basis: str(Basis(basis).label))
    or_unknown = cache(_or_unknown)
    # A column of width 0 is in the workbook only.
    cells: dict[Column, Callable[[DeviceResult], Any]] = {
        Column(_("Rank"), 0.65, 0): lambda result: result.rank,
        Column(_("Tag"), 1.35): lambda result: result.asset_tag,
        Column(_("Device"), 3.4): lambda result: result.label,
        Column(_("Serial"), 1.85): lambda result: result.serial_number,
        Column(_("Department"), 3): lambda result: result.department,
        Column(_("Zone"), 0.6, 0): lambda result: result.zone,
        Column(_("Strategy"), 2.1): lambda result: strategy_label(result.strategy),
        Column(_("Interval, months"), 1): lambda result: _interval(result, months or {}),
        Column(_("High-risk"), 1): lambda result: or_unknown(result.known_high_risk),
        Column(_("Alternative"), 1.15): lambda result: or_unknown(departs.get(result.device_id)),
        Column(_("Provisional"), 1.15): lambda result: result.basis not in APPROVABLE,
        Column(_("Type"), 0): lambda result: library_text(result.type_name),
        Column(_("Make"), 0): lambda result: result.manufacturer,
        Column(_("Model"), 0): lambda result: result.model,
        Column(_("Site"), 0): lambda result: result.site_name,
        Column(_("Rated by"), 0): lambda result: basis_label(result.basis),
        Column(_("Guard"), 0): lambda result: str(GUARDS.get(result.guard, "")),
        Column(_("Risk (RPI)"), 0, 0): lambda result: result.rpi,
        Column(_("Importance (TI)"), 0, 2): lambda result: result.ti,
        Column(_("All guards"), 0): _guard_labels,
    }
    rows = [[cell(result) for cell in cells.values()] for result in results]
    in_print = len(rows) <= MOST_IN_PRINT
    table = Table(_("Every device"), list(cells), rows, in_print=in_print, sheet=_("Inventory"))
    return Section(_("Inventory"), [table], wide=True, is_appendix=True)
