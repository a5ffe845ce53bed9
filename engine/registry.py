"""Every method, and the one way to compute a study document."""

from typing import Any

from engine import VERSION
from engine.document import read_study
from engine.errors import unknown
from engine.method import Method
from engine.methods import inclusion_scores, replacement, ti_rpi
from engine.parameters import read_mapping

METHODS: dict[str, Method] = {
    method.id: method
    for method in [
        ti_rpi.METHOD,
        replacement.METHOD,
        inclusion_scores.METHOD,
    ]
}


def compute(document: object) -> dict[str, Any]:
    """The result document of a study document. Raises InputError."""
    sections = read_mapping(document, ())
    name = sections.get("method")
    if not isinstance(name, str) or name not in METHODS:
        raise unknown(("method",), "method", name, METHODS)
    study = read_study(METHODS[name], sections)
    result = METHODS[name].compute(study)
    return {
        "method": name,
        "engine_version": VERSION,
        "tables": dict(result.tables),
        "warnings": [*study.warnings, *result.warnings],
    }
