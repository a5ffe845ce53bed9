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


def _import_methods(*modules: str) -> tuple[Method, ...]:
    return tuple(import_module(f"engine.methods.{module}").METHOD for module in modules)


FAMILIES = {
    _("Failures and risks"): _import_methods(
        "classic_rpn", "fuzzy_rpn", "monte_carlo", "hfmea", "weighted_fmea", "grey_fmea"
    ),
    _("Risks that feed each other"): _import_methods("risk_map", "fcm_fmea"),
    _("Choices"): _import_methods(
        "action_plan",
        "topsis",
        "policy_selection",
        "ti_rpi",
        "inspection_plan",
        "replacement",
        "inclusion_scores",
    ),
    _("Weights"): _import_methods("ahp", "bwm", "fsaw", "dematel", "pls_sem"),
}
METHODS: dict[str, Method] = {
    method.id: method for family in FAMILIES.values() for method in family
}


def method_named(name: object) -> Method:
    """Return the method with this id, or raise InputError."""
    if name is None:
        raise InputError(
            ("method",),
            _("the document must name one of %(names)s") % {"names": ", ".join(METHODS)},
        )
    if not isinstance(name, str) or name not in METHODS:
        raise unknown(("method",), "method", name, METHODS)
    return METHODS[name]


def compute(document: object, progress: Progress | None = None) -> dict[str, Any]:
    """Return the result document of a study document, or raise InputError."""
    sections = read_mapping(document, ())
    method = method_named(sections.get("method"))
    study = read_study(method, sections)
    if progress:
        study = replace(study, progress=progress)
    result = method.compute(study)
    return {
        "method": method.id,
        "engine_version": VERSION,
        "tables": dict(result.tables),
        "warnings": [*study.warnings, *result.warnings],
    }
