"""The five devices of Jamshidi (2017), entered as a hospital would enter its own."""

import tomllib
from importlib.resources import files
from typing import Any

from assessments.models import Assessment, Panelist, Subject
from assessments.ratings.checks import Answer
from assessments.ratings.services import save_ratings
from assessments.review.services import open_review
from assessments.services import save_assessment, save_panelist
from devices.models import Status
from devices.modes.services import save_mode
from devices.types.services import save_type
from devices.units.services import save_device, site_named
from engine.fleet.criteria import DEVICE_IDS, MODE_IDS
from riskweb.accounts.access import Actor

SOURCE = "Jamshidi 2017"


def enter_thesis_example(actor: Actor) -> Assessment:
    """Enter the example's devices, experts and ratings, and return its assessment."""
    example = tomllib.loads((files(__package__) / "thesis.toml").read_text(encoding="utf-8"))
    site = f"Worked example ({SOURCE})"
    assessment = save_assessment(
        actor,
        None,
        {
            "name": f"Five devices ({SOURCE})",
            "description": "The thesis’s worked example, with the ratings of Tables 6.21 and 6.26.",
            "uses_records": False,
            "sites": [site_named(site, actor.scope)],
        },
    )
    panel = []
    for number, weight in enumerate(example["weights"], start=1):
        values = {"assessment": assessment, "name": f"Expert {number}", "weight": weight}
        panel.append(save_panelist(actor, None, values))
    for number, entry in enumerate(example["devices"], start=1):
        _enter_device(actor, entry, f"EX-{number}", site, panel)
    return open_review(actor, assessment)


def _enter_device(
    actor: Actor, entry: dict[str, Any], asset_tag: str, site: str, panel: list[Panelist]
) -> None:
    """Enter a device of thesis.toml with a type of its own, its failure modes and its ratings."""
    type_values = {"name": f"{entry['name']} ({SOURCE})", "function_class": entry["function"]}
    device_type = save_type(actor, None, type_values)
    device_values = {
        "asset_tag": asset_tag,
        "name": entry["name"],
        "device_type": device_type,
        "site": site,
        "status": Status.IN_SERVICE,
    }
    device = save_device(actor, None, device_values)

    # Each subject with its criteria and, for each expert, the answers to those criteria.
    rated = [(Subject(device_id=device.pk), DEVICE_IDS, entry["intensities"])]
    for position, by_expert in enumerate(entry["modes"], start=1):
        mode_values = {"device_type": device_type, "name": f"Failure mode {position}"}
        mode = save_mode(actor, None, mode_values)
        rated.append((Subject(None, mode.pk), MODE_IDS, [terms.split() for terms in by_expert]))
    for seat, panelist in enumerate(panel):
        answers = [
            Answer(subject, criterion, value)
            for subject, criteria, by_expert in rated
            for criterion, value in zip(criteria, by_expert[seat], strict=True)
        ]
        save_ratings(actor, panelist, answers)
