"""How the forecast did at past dates, beside simpler rules and the risk rankings."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from assessments.forecasts.fleet import KnownFleet, day_before
from assessments.models import Assessment
from assessments.models.forecasts import PastForecast, TrackRecord
from assessments.scoring.inputs import gather_inputs
from devices.models import DeviceType
from engine.fleet.kernel import score_fleet
from engine.forecast.backtest import (
    FEWEST_FAILURES,
    FORECAST,
    Backtest,
    pooled_calibration,
    showings,
)
from engine.fuzzy import Floats
from engine.methods.inclusion_scores import equipment_management

RULES = {
    FORECAST: gettext_lazy("The forecast"),
    "last_year": gettext_lazy("Last year’s count"),
    "own_rate": gettext_lazy("The device’s own rate"),
    "type_mean": gettext_lazy("The type’s mean"),
    "age": gettext_lazy("Oldest first"),
    "fennigkoh_smith": gettext_lazy("Fennigkoh-Smith"),
    "ti_rpi": gettext_lazy("TI-RPI"),
}
# A lead of less than this in the share that the top fifth holds is no lead.
_CLEAR_LEAD = 0.01
_CLEAR_BIAS = 0.05

Rankings = Callable[[Backtest], Mapping[str, Floats]]


def track_record(
    known: KnownFleet, tests: Sequence[Backtest], rankings: Rankings = lambda test: {}
) -> TrackRecord:
    backtests: list[PastForecast] = [
        {
            "as_of": day_before(test.cut).isoformat(),
            "units": int(test.present.sum()),
            "expected": float(test.expected.sum()),
            "actual": int(test.actual[test.present].sum()),
            "rules": {
                name: {"top_fifth": top_fifth, "curve": curve, "deviance": deviance}
                for name, (top_fifth, curve, deviance) in showings(
                    known.fleet, test, rankings(test)
                ).items()
            },
        }
        for test in tests
    ]
    return {"backtests": backtests, "calibration": pooled_calibration(tests) if tests else []}


def risk_rankings(known: KnownFleet, assessment: Assessment | None) -> Rankings:
    """Return Fennigkoh-Smith's score and, with an assessment, the TI-RPI rank of a past day."""
    inclusion = DeviceType.objects.values_list(
        "pk", "inclusion_function", "inclusion_risk", "inclusion_maintenance"
    )
    of_type = {pk: parts for pk, *parts in inclusion}
    of_group = [of_type.get(device_type or 0, [None] * 3) for device_type, _name in known.groups]
    fennigkoh_smith = equipment_management(*np.array(of_group, dtype=float).T)

    def rankings(test: Backtest) -> dict[str, Floats]:
        found = {"fennigkoh_smith": fennigkoh_smith[known.fleet.units.type]}
        if assessment:
            inputs = gather_inputs(assessment, day_before(test.cut))
            ranks = score_fleet(
                inputs.fleet, assessment.declaration.read_settings(assessment.settings)
            ).rank
            found["ti_rpi"] = np.full(len(test.present), np.nan)
            for unit, rank in zip(inputs.register.units, ranks.tolist(), strict=True):
                if rank > 0 and unit.pk in known.records.units:
                    found["ti_rpi"][known.records.units[unit.pk]] = -rank
        return found

    return rankings


@dataclass(frozen=True)
class RuleRecord:
    """One rule over all the past dates. The means weigh each date alike."""

    name: str
    shares: list[float | None]
    top_fifth: float
    deviance: float | None
    curve: list[float]

    @property
    def label(self) -> str:
        return str(RULES[self.name])


def rule_records(record: TrackRecord) -> list[RuleRecord]:
    """Return each rule that could be tried, the forecast first."""
    found = []
    for name in RULES:
        by_date = [test["rules"].get(name) for test in record["backtests"]]
        if tried := [showing for showing in by_date if showing]:
            deviances = [each["deviance"] for each in tried if each["deviance"] is not None]
            found.append(
                RuleRecord(
                    name,
                    shares=[showing["top_fifth"] if showing else None for showing in by_date],
                    top_fifth=fmean(showing["top_fifth"] for showing in tried),
                    deviance=fmean(deviances) if deviances else None,
                    curve=np.mean([showing["curve"] for showing in tried], axis=0).tolist(),
                )
            )
    return found


@dataclass(frozen=True)
class Verdict:
    text: str
    is_good: bool = False


def verdict_on(record: TrackRecord) -> Verdict:
    """Say whether the forecast has done better here than every other rule."""
    if not record["backtests"]:
        return Verdict(_("It is untested here: a test needs 18 months of work orders."))
    failures = sum(test["actual"] for test in record["backtests"])
    if failures < FEWEST_FAILURES:
        text = _("It is as good as untested here: only %(count)s repairs followed its past dates.")
        return Verdict(text % {"count": failures})
    own, *others = rule_records(record)
    best = max(others, key=lambda rule: rule.top_fifth)
    words = {"own": f"{own.top_fifth:.0%}", "rule": best.label, "other": f"{best.top_fifth:.0%}"}
    if own.top_fifth < best.top_fifth + _CLEAR_LEAD:
        text = _(
            "At picking devices it has done no better here than “%(rule)s”: its top fifth had "
            "%(own)s of the next year’s repairs, against %(other)s."
        )
        return Verdict(text % words)
    text = (
        _(
            "In past years its top fifth of the devices had %(own)s of the repairs that followed. "
            "The next best rule, “%(rule)s”, had %(other)s."
        )
        % words
    )
    closer = [
        rule
        for rule in others
        if rule.deviance is not None and rule.deviance <= (own.deviance or 0)
    ]
    if closer:
        return Verdict(
            f"{text} "
            + _("But its counts were no closer than those of “%(rule)s”.")
            % {"rule": closer[0].label}
        )
    return Verdict(text, is_good=True)


def bias_of(record: TrackRecord) -> str:
    """Say so if the totals of at least two past dates were all too low, or all too high."""
    ratios = [test["actual"] / test["expected"] for test in record["backtests"]]
    if len(ratios) < 2:
        return ""
    words = {"share": f"{abs(fmean(ratios) - 1):.0%}"}
    if min(ratios) > 1 + _CLEAR_BIAS:
        return (
            _("Every past year brought more repairs than forecast, by %(share)s on average.")
            % words
        )
    if max(ratios) < 1 - _CLEAR_BIAS:
        return (
            _("Every past year brought fewer repairs than forecast, by %(share)s on average.")
            % words
        )
    return ""
