"""Every method, and the one way to compute a study document."""

from dataclasses import replace
from typing import Any

from engine import VERSION
from engine.document import read_study
from engine.errors import unknown
from engine.method import Method, Progress
from engine.methods import (
    action_plan,
    ahp,
    bwm,
    classic_rpn,
    dematel,
    fcm_fmea,
    fsaw,
    fuzzy_rpn,
    grey_fmea,
    hfmea,
    inclusion_scores,
    monte_carlo,
    pls_sem,
    policy_selection,
    replacement,
    risk_map,
    ti_rpi,
    topsis,
    weighted_fmea,
)
from engine.parameters import read_mapping
from engine.text import gettext_noop as _

FAMILIES = {
    _("Failures and risks"): (
        classic_rpn.METHOD,
        fuzzy_rpn.METHOD,
        monte_carlo.METHOD,
        hfmea.METHOD,
        weighted_fmea.METHOD,
        grey_fmea.METHOD,
    ),
    _("Risks that feed each other"): (risk_map.METHOD, fcm_fmea.METHOD),
    _("Choices"): (
        action_plan.METHOD,
        topsis.METHOD,
        policy_selection.METHOD,
        ti_rpi.METHOD,
        replacement.METHOD,
        inclusion_scores.METHOD,
    ),
    _("Weights"): (ahp.METHOD, bwm.METHOD, fsaw.METHOD, dematel.METHOD, pls_sem.METHOD),
}
METHODS: dict[str, Method] = {each.id: each for family in FAMILIES.values() for each in family}


def method_named(name: object) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise unknown(("method",), "method", name, METHODS)
    return METHODS[name]


def compute(document: object, progress: Progress | None = None) -> dict[str, Any]:
    """The result document of a study document. Raises InputError."""
    sections = read_mapping(document, ())
    method = method_named(sections.get("method"))
    study = read_study(method, sections)
    result = method.compute(replace(study, progress=progress) if progress else study)
    return {
        "method": method.id,
        "engine_version": VERSION,
        "tables": dict(result.tables),
        "warnings": [*study.warnings, *result.warnings],
    }
