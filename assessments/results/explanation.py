"""A device's score, taken apart down to each rating and record. All from the frozen run."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from assessments.models import DeviceResult
from assessments.models.facts import RECORD, STARTER, UNIT
from assessments.ratings.blind import RatingVisibility
from assessments.ratings.levels import fleet_criteria
from assessments.ratings.notation import in_words
from assessments.ratings.records import record_summaries
from assessments.results.labels import ADVICE, SOURCES
from assessments.scoring.answers import Cells
from assessments.scoring.unit_facts import NEAR_MATCH, NEW_MODEL
from devices.models import FunctionClass, ScheduleReason
from engine.fleet.criteria import DIMENSIONS, FACTOR_CRITERIA, FACTORS, MAINTENANCE_IDS
from engine.method import Criterion
from engine.methods.ti_rpi import METHOD


def explain_result(result: DeviceResult, visibility: RatingVisibility) -> dict[str, Any]:
    settings, blind = result.run.settings, visibility.hides(result.experts)
    modes = sorted(result.modes, key=lambda mode: (not mode["worst"], -(mode["rpi"] or 0)))
    return {
        "result": result,
        "run": result.run,
        "blind": blind,
        "certainty": getattr(result, "certainty", None),
        "advice": ADVICE.get(result.strategy),
        "guard_reason": _guard_reason(result, [] if blind else modes),
        "has_modes": bool(modes),
        "modes": []
        if blind
        else [{**mode, "factors": list(_factors(result, mode))} for mode in modes],
        "dimensions": list(_dimensions(result, blind=blind)),
        "equal_factors": len(set(settings["factor_weights"].values())) == 1,
    }


def dimension_cells(result: DeviceResult, dimension: str) -> Cells:
    """The answers behind a rated intensity."""
    source = result.intensities[dimension]["source"]
    cells = result.answers if source == UNIT else result.profile.answers[source]
    names = MAINTENANCE_IDS if dimension == "maintenance" else (dimension,)
    counted = set.intersection(*(set(cells[name]) for name in names))
    return {name: {expert: cells[name][expert] for expert in sorted(counted)} for name in names}


def _voices(
    result: DeviceResult, criterion: Criterion, answers: Mapping[str, Any]
) -> list[dict[str, str]]:
    """Each distinct answer in plain words, with who gave it."""
    given: dict[str, list[str]] = {}
    for expert, answer in answers.items():
        who = given.setdefault(in_words(criterion, answer), [])
        if expert != STARTER:
            who.append(result.run.panel[expert]["name"])
    return [
        {
            "answer": answer,
            "who": _("the whole panel")
            if len(who) == len(result.run.panel) > 1
            else ", ".join(who),
        }
        for answer, who in given.items()
    ]


def _factors(result: DeviceResult, mode: dict[str, Any]) -> Iterator[dict[str, Any]]:
    settings = result.run.record_settings
    criteria, said = fleet_criteria(settings), record_summaries(mode["records"], settings)
    if "O1" in said:
        said["O1"] = _("for its type: %(said)s. The score allows for this unit’s own failures.") % {
            "said": said["O1"][0].lower() + said["O1"][1:]
        }
    for factor, names in FACTOR_CRITERIA.items():
        cells = []
        for name in names:
            cell = mode["cells"].get(name, {})
            voices = _voices(result, criteria[name], cell.get("answers", {}))
            cells.append(
                {
                    **cell,
                    "criterion": METHOD.criterion(name),
                    "voices": voices,
                    "said": said.get(name),
                    "origin": SOURCES.get(cell.get("source")),
                }
            )
        yield {"label": _(FACTORS[factor]), "value": mode[factor], "cells": cells}


def _dimensions(result: DeviceResult, *, blind: bool) -> Iterator[dict[str, Any]]:
    weights = result.run.settings["dimension_weights"]
    known_weight = sum(weights[name] for name in result.intensities)
    for name in sorted(
        DIMENSIONS, key=lambda name: (name not in result.intensities, -weights[name])
    ):
        line = {"label": _(DIMENSIONS[name]), **result.intensities.get(name, {})}
        if name not in result.intensities:
            line["fact"] = _unknown(name)
        elif line["source"] == RECORD:
            line["fact"] = _recorded(name, result.record)
        elif blind and line["source"] != STARTER:
            yield {"label": line["label"], "fact": _("Hidden while the panel rates blind.")}
            continue
        else:
            line["voices"] = [
                {**voice, "part": _(METHOD.criterion(part).label) if part != name else ""}
                for part, answers in dimension_cells(result, name).items()
                for voice in _voices(result, METHOD.criterion(part), answers)
            ]
        if name in result.intensities and known_weight:
            share = weights[name] / known_weight
            line |= {
                "origin": SOURCES[line["source"]],
                "share": 100 * share,
                "adds": share * line["value"],
            }
        yield line


def _unknown(dimension: str) -> str:
    return {
        "age": _("Unknown: its record has no date in service and no hours run."),
        "utilization": _("Unknown: its record has no hours in use or patients a day."),
        "recalls": _("Unknown: no recalls have been loaded."),
    }.get(dimension, _("Unknown: nobody has rated it."))


def _recorded(dimension: str, record: Mapping[str, Any]) -> str:
    facts = []
    if dimension == "function":
        facts.append(str(FunctionClass(record["function_class"]).label))
    if dimension == "age" and "age_years" in record:
        since = date_format(date.fromisoformat(record["in_service_on"]))
        facts.append(
            _("Since %(since)s: %(age_years).1f of %(expected_life_years)g expected years")
            % {**record, "since": since}
        )
    if dimension == "age" and "operating_hours" in record:
        facts.append(_("%(hours)s hours run") % {"hours": f"{record['operating_hours']:,.0f}"})
    if dimension == "utilization" and "hours_per_day" in record:
        facts.append(_("In use %(hours_per_day)g hours a day") % record)
    if dimension == "utilization" and {"patients_per_day", "patient_capacity"} <= record.keys():
        facts.append(
            _("%(patients_per_day)g of %(patient_capacity)g possible patients a day") % record
        )
    if dimension == "availability":
        text = ngettext(
            "%(peers)s unit of its type in service at its site",
            "%(peers)s units of its type in service at its site",
            record["peers"],
        )
        facts.append(text % record)
    if dimension == "availability" and "load" in record:
        facts.append(_("they are %(load).0f%% booked") % {"load": 100 * record["load"]})
    if dimension == "availability" and {"load", "uptime"} <= record.keys():
        facts.append(
            _("overall effectiveness (OEE) %(oee).0f%%")
            % {"oee": 100 * record["load"] * record["uptime"]}
        )
    if dimension == "recalls":
        facts += [_recall(each) for each in record["recalls"]] or [_("No confirmed recall")]
    return "; ".join(facts)


def _recall(recall: Mapping[str, Any]) -> str:
    standing = _("not yet corrected") if recall["open"] else _("corrected")
    return ", ".join([recall["name"], *([_("Class I")] if recall["class_i"] else []), standing])


def _guard_reason(result: DeviceResult, modes: list[dict[str, Any]]) -> str:
    record = result.record
    if result.guard == "manufacturer-schedule":
        reason = record["manufacturer_schedule"]
        if reason == NEW_MODEL:
            return _("Its model has been in the hospital for under 12 months.")
        return f"{ScheduleReason(reason).label}."
    if result.guard == "life-support" and record["life_support"] == NEAR_MATCH:
        return _("It may be of the type “%(suspected_type)s”, and nobody has said yet.") % record
    if result.guard == "life-support":
        return _("A patient’s life depends on it.")
    if result.guard == "class-i-recall":
        return _("A recall of the gravest class has not been corrected on this unit.")
    if result.guard == "patient-harm":
        for mode in modes:
            if mode["harmful"]:
                return _("“%(name)s” could cause long-term injury or death.") % mode
    return ""
