"""The report's sections on types and devices."""

from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

from django.utils.translation import gettext as _

from assessments.models import Basis, DeviceResult
from assessments.models.facts import unpacked_facts
from assessments.results.labels import GUARDS, STRATEGIES, ZONES, score_text
from assessments.results.selectors import APPROVABLE
from riskweb.documents.model import Column, Section, Table

# Beyond this the inventory would be hundreds of pages.
MOST_IN_PRINT = 5000


def _strategy(code: str) -> str:
    return str(STRATEGIES.get(code, _("None yet")))


def strategies(results: list[DeviceResult], settings: dict[str, Any]) -> Section:
    alike = defaultdict(list)
    for each in results:
        if each.zone:
            alike[each.type_name, each.strategy, each.zone].append(each)
    columns = [
        Column(_("Type"), 2.2),
        Column(_("Units"), 0.6, 0),
        Column(_("Strategy"), 1.6),
        Column(_("Rationale"), 5.5),
        Column(_("Rated by"), 1),
    ]
    best = {name: position for position, (name, *_rest) in reversed(list(enumerate(alike)))}
    rows = [
        [
            name,
            len(units),
            _strategy(strategy),
            _rationale(units, settings),
            ", ".join(sorted({str(Basis(each.basis).label) for each in units})),
        ]
        for (name, strategy, _zone), units in sorted(
            alike.items(), key=lambda each: best[each[0][0]]
        )
    ]
    lead = _(
        "Highest rank first. A type has several lines where its units differ in zone or strategy."
    )
    return Section(
        _("Each type’s strategy"), [lead, Table("", columns, rows, sheet=_("Types"))], new_page=True
    )


def _span(values: list[float], name: str, settings: dict[str, Any]) -> str:
    low, high = (score_text(each, name, settings) for each in (min(values), max(values)))
    return low if low == high else f"{low}–{high}"


def _rationale(units: list[DeviceResult], settings: dict[str, Any]) -> str:
    zone = ZONES[units[0].zone or 1]
    [(mode, _count)] = Counter(
        each.profile.modes[each.worst_mode]["name"] for each in units
    ).most_common(1)
    sentences = [
        _("%(zone)s: risk %(rpi)s, importance %(ti)s. Worst failure mode: %(mode)s.")
        % {
            "zone": zone,
            "rpi": _span([each.rpi or 0 for each in units], "rpi", settings),
            "ti": _span([each.ti or 0 for each in units], "ti", settings),
            "mode": mode,
        }
    ]
    if guards := Counter(each.guard for each in units if each.is_guarded):
        listed = ", ".join(
            f"{GUARDS[guard]}" + (f" ({count})" if count < len(units) else "")
            for guard, count in guards.items()
        )
        sentences.append(_("Keeps its schedule: %(guards)s.") % {"guards": listed})
    if overridden := sum(bool(each.override.get("applied")) for each in units):
        sentences.append(_("Overridden by a manager (%(count)s).") % {"count": overridden})
    return " ".join(sentences)


def overrides(results: list[DeviceResult]) -> Section:
    found = Counter(
        (
            each.override["of"],
            _strategy(each.override["computed"]),
            _strategy(each.override["strategy"])
            if each.override["applied"]
            else _("Not applied: a guard holds"),
            each.override["reason"],
            each.override["signed_by"],
        )
        for each in results
        if each.override
    )
    if not found:
        return Section(_("Overrides"), [_("No strategy was overridden.")])
    columns = [
        Column(_("Device or type"), 2.2),
        Column(_("Computed"), 1.5),
        Column(_("Chosen"), 1.5),
        Column(_("Reason"), 3.5),
        Column(_("By"), 1.5),
        Column(_("Units"), 0.6, 0),
    ]
    return Section(
        _("Overrides"),
        [
            Table(
                "", columns, [[*line, count] for line, count in found.items()], sheet=_("Overrides")
            )
        ],
    )


def _interval(result: DeviceResult) -> float | None:
    """Between its inspections today, as the register has it."""
    months = unpacked_facts(result.packed_facts, {}).get("inspection_interval_months")
    return int(months) if months and months.is_integer() else months


def inventory(results: list[DeviceResult]) -> Section:
    cells: dict[Column, Callable[[DeviceResult], Any]] = {
        Column(_("Rank"), 0.65, 0): lambda each: each.rank,
        Column(_("Tag"), 1.35): lambda each: each.asset_tag,
        Column(_("Device"), 3.4): lambda each: each.label,
        Column(_("Serial"), 1.85): lambda each: each.serial_number,
        Column(_("Department"), 3): lambda each: each.department,
        Column(_("Zone"), 0.6, 0): lambda each: each.zone,
        Column(_("Strategy"), 2.1): lambda each: _strategy(each.strategy),
        Column(_("Interval, months"), 1): _interval,
        Column(_("High-risk"), 1): lambda each: each.high_risk,
        Column(_("Alternative"), 1.15): lambda each: each.is_alternative,
        Column(_("Provisional"), 1.15): lambda each: each.basis not in APPROVABLE,
        Column(_("Type"), 0): lambda each: each.type_name,
        Column(_("Make"), 0): lambda each: each.manufacturer,
        Column(_("Model"), 0): lambda each: each.model,
        Column(_("Site"), 0): lambda each: each.site_name,
        Column(_("Rated by"), 0): lambda each: str(Basis(each.basis).label),
        Column(_("Guard"), 0): lambda each: str(GUARDS.get(each.guard, "")),
        Column(_("Risk (RPI)"), 0, 0): lambda each: each.rpi,
        Column(_("Importance (TI)"), 0, 2): lambda each: each.ti,
    }
    rows = [[cell(each) for cell in cells.values()] for each in results]
    table = Table(_("Every device"), list(cells), rows, len(rows) <= MOST_IN_PRINT, _("Inventory"))
    return Section(_("Inventory"), [table], wide=True)
