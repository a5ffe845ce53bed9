"""One device of a run as a study document, so that anyone can compute its score again."""

from collections import defaultdict
from typing import Any

from assessments.models import DeviceResult
from assessments.models.facts import RECORD, STARTER
from assessments.models.stored import Cells
from assessments.results.explanation import dimension_cells
from engine.document import FORMAT


def study_document(result: DeviceResult) -> dict[str, Any]:
    """Return a study document that computes to this device's score.

    The starter library and the register appear as experts, each on the cells that it settled.
    """
    run = result.run
    device = "device"
    names = {expert: f"{seat['name']} ({expert})" for expert, seat in run.panel.items()}
    ratings: dict[str, dict[str, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))

    def add(item: str, cells: Cells) -> None:
        for criterion, answers in cells.items():
            for expert, answer in answers.items():
                ratings[names.get(expert, expert)][item][criterion] = answer

    items = [
        {
            "id": device,
            "name": str(result),
            "life_support": "life_support" in result.record,
            "class_i_recall": "class_i_recall" in result.record,
            "recorded_harm": "recorded_harm" in result.record,
            "failing_inspections": "failing_inspections" in result.record,
            "calibration": "calibration" in result.record,
            "manufacturer_schedule": result.record.get("manufacturer_schedule", ""),
        }
    ]
    for mode in result.modes:
        item = {"id": f"mode-{mode['id']}", "name": mode["name"], "parent": device}
        from_records = {
            f"evidence_{name}": cell["records"]
            for name, cell in mode["cells"].items()
            if cell["records"] is not None
        }
        if from_records:
            item |= from_records | {"evidence_may_lower": run.records["may_lower"]}
        items.append(item)
        add(item["id"], {name: cell["answers"] for name, cell in mode["cells"].items()})
    for dimension, intensity in result.counted_intensities.items():
        if intensity["source"] == RECORD:
            add(device, {dimension: {RECORD: min(100 * intensity["value"], 100)}})
        else:
            add(device, dimension_cells(result, dimension))
    weights = {names[expert]: seat["weight"] for expert, seat in run.panel.items()}
    return {
        "format": FORMAT,
        "method": run.assessment.method,
        "title": f"{result}, as of {run.as_of}",
        "experts": weights | {STARTER: 1, RECORD: 1},
        "items": items,
        "ratings": ratings,
        "settings": run.settings,
    }
