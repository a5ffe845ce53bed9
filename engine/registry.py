"""Every method, and the one way to compute a study document."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from engine import VERSION
from engine.document import read_study
from engine.errors import InputError, unknown
from engine.method import Method, Progress
from engine.parameters import read_mapping
from engine.text import gettext_noop as _


def _declared(*modules: str) -> tuple[Method, ...]:
    return tuple(import_module(f"engine.methods.{each}").METHOD for each in modules)


FAMILIES = {
    _("Failures and risks"): _declared(
        "classic_rpn", "fuzzy_rpn", "monte_carlo", "hfmea", "weighted_fmea", "grey_fmea"
    ),
    _("Risks that feed each other"): _declared("risk_map", "fcm_fmea"),
    _("Choices"): _declared(
        "action_plan", "topsis", "policy_selection", "ti_rpi", "replacement", "inclusion_scores"
    ),
    _("Weights"): _declared("ahp", "bwm", "fsaw", "dematel", "pls_sem"),
}
METHODS: dict[str, Method] = {each.id: each for family in FAMILIES.values() for each in family}


def method_named(name: object) -> Method:
    if name is None:
        raise InputError(("method",), f"the document must name one of {', '.join(METHODS)}")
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
