"""A device's score, taken apart down to each rating and record. All from the frozen run."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from assessments.models import DeviceResult
from assessments.models.facts import RECORD, STARTER, UNIT
from assessments.models.stored import Cells
from assessments.ratings.blind import RatingVisibility
from assessments.ratings.levels import fleet_criteria
from assessments.ratings.notation import in_words
from assessments.ratings.records import record_summaries
from assessments.results.guard_reasons import GuardReasons
from assessments.results.labels import ADVICE, SOURCES
from devices.models import FunctionClass
from engine.fleet.criteria import DIMENSIONS, FACTOR_CRITERIA, FACTORS, MAINTENANCE_IDS
from engine.method import Criterion
from engine.methods.ti_rpi import METHOD
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.languages.numbers import local_number


def explain_result(
    result: DeviceResult, visibility: RatingVisibility, scope: Scope = EVERYWHERE
) -> dict[str, Any]:
    """Return what a device's page shows of its score, without the ratings that are hidden."""
    blind = visibility.hides(result.experts)
    modes = sorted(result.modes, key=lambda mode: (not mode["worst"], -(mode["rpi"] or 0)))
    shown_modes = [] if blind else modes
    guards = GuardReasons(result, scope, blind).lines()
    return {
        "result": result,
        "run": result.run,
        "blind": blind,
        "certainty": getattr(result, "certainty", None),
        "advice": ADVICE.get(result.strategy),
        "guards": guards,
        "guard_reason": guards[0][1].text if guards else "",
        "has_modes": bool(modes),
        "modes": [{**mode, "factors": list(_factors(result, mode))} for mode in shown_modes],
        "dimensions": list(_dimensions(result, blind=blind)),
        "equal_factors": len(set(result.run.settings["factor_weights"].values())) == 1,
    }


def dimension_cells(result: DeviceResult, dimension: str) -> Cells:
    """Return the answers behind a rated intensity."""
    source = result.intensities[dimension]["source"]
    cells = result.answers if source == UNIT else result.profile.answers[source]
    names = MAINTENANCE_IDS if dimension == "maintenance" else (dimension,)
    # An expert counts towards maintenance only if they answered all three of its parts.
    counted = set.intersection(*(set(cells[name]) for name in names))
    return {name: {expert: cells[name][expert] for expert in sorted(counted)} for name in names}


def _voices(
    result: DeviceResult, criterion: Criterion, answers: Mapping[str, Any]
) -> list[dict[str, str]]:
    """Return each distinct answer in plain words, with who gave it."""
    given: dict[str, list[str]] = {}
    for expert, answer in answers.items():
        who = given.setdefault(in_words(criterion, answer), [])
        if expert != STARTER:
            who.append(result.run.panel[expert]["name"])
    voices = []
    for answer, who in given.items():
        is_unanimous = len(who) == len(result.run.panel) > 1
        names = _("the whole panel") if is_unanimous else ", ".join(who)
        voices.append({"answer": answer, "who": names})
    return voices


def _factors(result: DeviceResult, mode: dict[str, Any]) -> Iterator[dict[str, Any]]:
    settings = result.run.record_settings
    criteria = fleet_criteria(settings)
    said = record_summaries(mode["records"], settings)
    if "O1" in said:
        said["O1"] = _(
            "for its type: %(said)s. The score allows for this device’s own failures."
        ) % {"said": said["O1"][0].lower() + said["O1"][1:]}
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
    """Yield a line for each of the run's dimensions: the known first, and the heaviest first."""
    weights = result.run.settings["dimension_weights"]
    known = result.intensities
    counted = result.counted_intensities
    counted_weight = sum(weights[name] for name in counted)
    dimensions = result.run.packing.dimensions
    for name in sorted(dimensions, key=lambda name: (name not in known, -weights[name])):
        label = _(DIMENSIONS[name])
        intensity = known.get(name)
        if intensity is None:
            yield {"label": label, "fact": _unknown(name)}
            continue
        if blind and intensity["source"] not in (RECORD, STARTER):
            yield {"label": label, "fact": _("Hidden while the panel rates blind.")}
            continue
        line: dict[str, Any] = {"label": label, **intensity}
        if intensity["source"] == RECORD:
            line["fact"] = _recorded(name, result.record)
        else:
            line["voices"] = _dimension_voices(result, name)
        if counted_weight:
            share = weights[name] / counted_weight if name in counted else 0
            line["is_left_out"] = name not in counted
            line["origin"] = SOURCES[intensity["source"]]
            line["share"] = 100 * share
            line["adds"] = share * intensity["value"]
        yield line


def _dimension_voices(result: DeviceResult, dimension: str) -> list[dict[str, str]]:
    voices = []
    for name, answers in dimension_cells(result, dimension).items():
        criterion = METHOD.criterion(name)
        part = "" if name == dimension else _(criterion.label)
        voices += [voice | {"part": part} for voice in _voices(result, criterion, answers)]
    return voices


def _unknown(dimension: str) -> str:
    return {
        "age": _("Unknown: its record has no date in service and no hours run."),
        "utilization": _("Unknown: its record has no hours in use or patients a day."),
        "recalls": _("Unknown: no recalls have been loaded."),
    }.get(dimension, _("Unknown: nobody has rated it."))


def _recorded(dimension: str, record: Mapping[str, Any]) -> str:
    """Return in words the facts of the unit's record from which this intensity comes."""
    facts = []

    def shown(name: str, spec: str = "g") -> dict[str, str]:
        return {name: local_number(record[name], spec)}

    if dimension == "function":
        facts.append(str(FunctionClass(record["function_class"]).label))
    if dimension == "age" and "age_years" in record:
        since = date_format(date.fromisoformat(record["in_service_on"]))
        facts.append(
            _("Since %(since)s: %(age_years)s of %(expected_life_years)s expected years")
            % {"since": since, **shown("age_years", ".1f"), **shown("expected_life_years")}
        )
    if dimension == "age" and "operating_hours" in record:
        facts.append(
            _("%(hours)s hours run") % {"hours": local_number(record["operating_hours"], ",.0f")}
        )
    if dimension == "utilization" and "hours_per_day" in record:
        facts.append(_("In use %(hours_per_day)s hours a day") % shown("hours_per_day"))
    if dimension == "utilization" and {"patients_per_day", "patient_capacity"} <= record.keys():
        facts.append(
            _("%(patients_per_day)s of %(patient_capacity)s possible patients a day")
            % (shown("patients_per_day") | shown("patient_capacity"))
        )
    if dimension == "availability":
        text = ngettext(
            "%(peers)s device of its type in service at its site",
            "%(peers)s devices of its type in service at its site",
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
        facts += [_recall(recall) for recall in record["recalls"]] or [_("No confirmed recall")]
    return "; ".join(facts)


def _recall(recall: Mapping[str, Any]) -> str:
    parts = [recall["name"]]
    if recall["class_i"]:
        parts.append(_("Class I"))
    parts.append(_("not yet corrected") if recall["open"] else _("corrected"))
    return ", ".join(parts)
