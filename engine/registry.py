"""Every method, and the one way to compute a study document."""

from typing import Any

from engine import VERSION
from engine.document import read_study
from engine.errors import unknown
from engine.method import Method
from engine.methods import (
    action_plan,
    classic_rpn,
    fuzzy_rpn,
    grey_fmea,
    hfmea,
    inclusion_scores,
    monte_carlo,
    replacement,
    ti_rpi,
    weighted_fmea,
)
from engine.parameters import read_mapping

METHODS: dict[str, Method] = {
    method.id: method
    for method in [
        classic_rpn.METHOD,
        fuzzy_rpn.METHOD,
        monte_carlo.METHOD,
        hfmea.METHOD,
        weighted_fmea.METHOD,
        grey_fmea.METHOD,
        action_plan.METHOD,
        ti_rpi.METHOD,
        replacement.METHOD,
        inclusion_scores.METHOD,
    ]
}


def method_named(name: object) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise unknown(("method",), "method", name, METHODS)
    return METHODS[name]


def compute(document: object) -> dict[str, Any]:
    """The result document of a study document. Raises InputError."""
    sections = read_mapping(document, ())
    method = method_named(sections.get("method"))
    study = read_study(method, sections)
    result = method.compute(study)
    return {
        "method": method.id,
        "engine_version": VERSION,
        "tables": dict(result.tables),
        "warnings": [*study.warnings, *result.warnings],
    }
