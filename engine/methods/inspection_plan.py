"""Inspection intervals within the hours available. After Jamshidi (2017), section 6.1.6."""

import numpy as np

from engine.errors import InputError
from engine.fleet.records import DEFAULT_LIFE_YEARS
from engine.fmea.items import field
from engine.fuzzy import Floats
from engine.inspection.choosing import DECISIONS, Choice, Options
from engine.inspection.findings import findings
from engine.inspection.groups import Groups
from engine.inspection.limits import find_limits
from engine.inspection.reasons import sentences
from engine.inspection.table import interval_rows
from engine.method import Chart, Column, Method, Result, Row, Score, Study, Table
from engine.parameters import Flag, Number
from engine.text import gettext_noop as _

MOST_HOURS = 10**9
_MOST_MONTHS = 1200
_SHORTEST_MONTHS = 0.03
_INTERVALS = ("manufacturer_months", "current_months", "part_months", "mean_gap_months")
_TOTALS = {"chosen": _("This plan"), "current": _("Today"), "leanest": _("The longest choices")}
_NAMES_IN_A_WARNING = 5
# By field, the warning that it was assumed: with all the names, and with only the first few.
_ASSUMED = {
    "current_months": (
        _("The current interval is taken to be the manufacturer’s: %(names)s."),
        _("The current interval is taken to be the manufacturer’s: %(names)s and %(count)s more."),
    ),
    "units": (
        _("One device is assumed: %(names)s."),
        _("One device is assumed: %(names)s and %(count)s more."),
    ),
    "priority": (
        _("A priority of %(value)s is assumed: %(names)s."),
        _("A priority of %(value)s is assumed: %(names)s and %(count)s more."),
    ),
    "harm": (
        _("The highest harm is assumed: %(names)s."),
        _("The highest harm is assumed: %(names)s and %(count)s more."),
    ),
    "manufacturer_months": (
        _("The manufacturer’s interval is taken to be today’s: %(names)s."),
        _("The manufacturer’s interval is taken to be today’s: %(names)s and %(count)s more."),
    ),
    "inspections": (
        _("No outcomes are known, so they prove nothing: %(names)s."),
        _("No outcomes are known, so they prove nothing: %(names)s and %(count)s more."),
    ),
}


def check(study: Study) -> None:
    """Refuse more failures than inspections, and an interval of less than a day."""
    for item in study.items:
        if (item["failed"] or 0) > (item["inspections"] or 0):
            raise InputError(("items", item["id"], "failed"), _("must be at most `inspections`"))
        for name in _INTERVALS:
            if 0 < (item[name] or 0) < _SHORTEST_MONTHS:
                reason = _("must be at least %(least)s (a day), or 0 for not recorded")
                raise InputError(("items", item["id"], name), reason % {"least": _SHORTEST_MONTHS})


def compute(study: Study) -> Result:
    """Choose each group's interval, for the least risk within the hours."""
    _require_hours_and_an_interval(study)
    # By id, so that a tie does not depend on the order of the rows.
    order = sorted(range(len(study.items)), key=lambda row: study.items[row]["id"])
    items = [study.items[row] for row in order]
    groups, warnings = _groups(study)
    groups = groups.only(order)
    limits = find_limits(groups)
    options = Options.of(groups, limits)
    current = options.totals(groups.current_months)
    hours = study.settings["hours_available"]
    if hours is None:
        hours = current.hours_a_year
        warnings.append(
            _("No hours are given, so the plan has today’s %(hours)s a year.")
            % {"hours": f"{hours:,.1f}"}
        )
    chosen = options.least_risk(hours)
    totals = {"chosen": chosen.totals, "current": current, "leanest": options.leanest().totals}

    shown = ["id", *(column.id for column in _INTERVALS_TABLE.columns)]
    intervals = []
    for item, row in zip(
        items, interval_rows(groups, limits, chosen.months, groups.current_months), strict=True
    ):
        row |= {"id": item["id"], "name": _name(item), "reason": " ".join(sentences(row))}
        intervals.append({name: row[name] for name in shown})
    tables = {
        "totals": [
            {"id": name, "name": name, **total._asdict(), "hours_available": hours}
            for name, total in totals.items()
        ],
        "intervals": sorted(intervals, key=lambda row: -row["risk"]),
        "curve": [
            {"id": str(number), **point._asdict()}
            for number, point in enumerate(options.curve(), start=1)
        ],
    }
    return Result(tables, [*_of_the_choice(chosen, hours), *warnings])


def _require_hours_and_an_interval(study: Study) -> None:
    for item in study.items:
        if not item["hours"]:
            raise InputError(("items", item["id"], "hours"), _("give the hours of one inspection"))
        if not item["manufacturer_months"] and not item["current_months"]:
            reason = _("give the current interval or the manufacturer’s")
            raise InputError(("items", item["id"], "current_months"), reason)


def _groups(study: Study) -> tuple[Groups, list[str]]:
    """Return the items as groups, and a warning for each kind of value that had to be assumed."""
    warnings = []

    def given_or(name: str, assumed: Floats | float, *, zero: bool = False) -> Floats:
        values = field(study, name)
        lacking = np.isnan(values) if zero else ~(values > 0)
        if name in _ASSUMED and lacking.any():
            warnings.append(_assumption(study, name, np.flatnonzero(lacking).tolist(), assumed))
        return np.where(lacking, assumed, values)

    current = given_or("current_months", field(study, "manufacturer_months"))
    priorities = field(study, "priority")
    usual = 1.0 if np.isnan(priorities).all() else float(np.nanpercentile(priorities, 90))
    gap = given_or("mean_gap_months", current)
    nothing = np.zeros(len(study.items))
    groups = Groups(
        units=given_or("units", 1),
        hours=field(study, "hours"),
        priority=given_or("priority", usual, zero=True),
        harm=given_or("harm", 10, zero=True),
        manufacturer_months=given_or("manufacturer_months", current),
        current_months=current,
        fixed=field(study, "fixed") > 0,
        may_run_to_failure=field(study, "may_run_to_failure") > 0,
        part_months=given_or("part_months", np.inf),
        life_months=12 * field(study, "expected_life_years"),
        inspections=given_or("inspections", 0),
        failed=_failures(study),
        gap_months=gap,
        type_inspections=nothing,
        type_failed=nothing,
        type_gap_months=gap,
    )
    return groups, warnings


def _failures(study: Study) -> Floats:
    """Return each item's failed inspections. To leave them out would claim that all passed."""
    for item in study.items:
        if item["inspections"] and item["failed"] is None:
            raise InputError(("items", item["id"], "failed"), _("say how many failed, even if 0"))
    return np.nan_to_num(field(study, "failed"))


def _of_the_choice(chosen: Choice, hours: float) -> list[str]:
    if not chosen.is_reached:
        missing = chosen.totals.hours_a_year - hours
        return [
            _("%(hours)s hours a year are missing, even at the longest safe intervals.")
            % {"hours": f"{missing:,.1f}"}
        ]
    if chosen.gap:
        return [
            _("The risk is within %(share)s of the least possible.")
            % {"share": f"{chosen.gap:.4%}"}
        ]
    return []


def _name(item: Row) -> str:
    return item["name"] or item["id"]


def _assumption(study: Study, field_id: str, rows: list[int], assumed: Floats | float) -> str:
    """Return the warning that this field was assumed for these items."""
    names = sorted(_name(study.items[row]) for row in rows)
    others = len(names) - _NAMES_IN_A_WARNING
    with_all, with_first_few = _ASSUMED[field_id]
    return (with_first_few if others > 0 else with_all) % {
        "names": ", ".join(names[:_NAMES_IN_A_WARNING]),
        "count": others,
        "value": f"{assumed:g}" if isinstance(assumed, float) else "",
    }


def _months(name: str, label: str, help_text: str) -> Number:
    return Number(id=name, label=label, help=help_text, high=_MOST_MONTHS, unit="month")


_RISK = Column("risk", _("Risk"), 1)
_HOURS = Column("hours_a_year", _("Hours a year"), 1)
_INTERVALS_TABLE = Table(
    "intervals",
    _("Intervals"),
    (
        Column("name", _("Group")),
        Column("decision", _("Decision"), words=DECISIONS),
        Column("current_months", _("Months today"), 1),
        Column("months", _("Months"), 1),
        Column("longest_months", _("At most"), 1),
        _HOURS,
        Column("down_share", _("Share of time faulty"), 3),
        _RISK,
        Column("investigate", _("Investigate")),
        Column("reason", _("Why"), own_words="sentences"),
    ),
    is_key=True,
)
METHOD = Method(
    id="inspection-plan",
    title=_("Inspection plan"),
    question=_("How often can we inspect each group, with our hours?"),
    source=_("Jamshidi (2017), section 6.1.6"),
    findings=findings,
    score=Score("months", 60, "intervals"),
    criteria=(),
    item_fields=(
        Number(id="units", label=_("Devices"), low=1, high=10**7, whole=True),
        Number(id="hours", label=_("Hours of one inspection"), high=10**4, unit="hour"),
        Number(id="priority", label=_("Priority"), help=_("Such as RPI × TI"), high=10**6),
        Number(id="harm", label=_("Worst harm"), help=_("0 to 10; 10 if left empty"), high=10),
        _months("current_months", _("Months between inspections today"), ""),
        _months("manufacturer_months", _("Months by the manufacturer"), ""),
        _months("part_months", _("Months between changes of a part"), _("If one is on a schedule")),
        Flag(id="fixed", label=_("Never longer than the manufacturer’s")),
        Flag(id="may_run_to_failure", label=_("May be repaired on failure")),
        Number(
            id="inspections",
            label=_("Inspections with a known outcome"),
            help=_("In the last 60 months"),
            high=10**8,
            whole=True,
        ),
        Number(id="failed", label=_("Of those, failed"), high=10**8, whole=True),
        _months("mean_gap_months", _("Months between those"), _("Today’s interval if left empty")),
        Number(
            id="expected_life_years",
            label=_("Expected life in years"),
            default=DEFAULT_LIFE_YEARS,
            low=0.1,
            high=100,
        ),
    ),
    settings=(
        Number(
            id="hours_available",
            label=_("Hours a year for planned work"),
            help=_("Left empty, it is what today’s intervals take."),
            high=MOST_HOURS,
        ),
    ),
    tables=(
        Table(
            "totals",
            _("Hours and risk"),
            (
                Column("name", _("Intervals"), words=_TOTALS),
                _HOURS,
                _RISK,
                Column("hours_available", _("Hours available"), 1),
            ),
        ),
        _INTERVALS_TABLE,
        Table("curve", _("The least risk for any hours"), (_HOURS, _RISK)),
    ),
    charts=(
        Chart("line", _("Risk against hours"), "curve", {"x": "hours_a_year", "y": "risk"}),
        Chart(
            "bars",
            _("Where the risk lies"),
            "intervals",
            {"x": "risk", "y": "name", "colour": "decision"},
        ),
    ),
    check=check,
    compute=compute,
)
