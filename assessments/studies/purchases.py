"""A buying decision that starts from the models in the register, with their records."""

import math
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.studies.items import Item, fields_of, numbered
from devices.importing.questions import some_of
from devices.models import Device, DeviceType
from devices.reliability.comparison import ComparedModel, answer, compare_models
from engine.method import Method
from engine.prioritising.presets import PURCHASE
from riskweb.accounts.scope import Scope
from riskweb.languages.numbers import local_number
from riskweb.text import key

_MOST_MODELS = 12
# The rated criterion in whose place each amount stands.
_REPLACES = {"failures": "reliability", "price": "cost"}


def takes_amounts(method: Method) -> bool:
    return "amounts" in fields_of(method)


def from_models(device_type: DeviceType, scope: Scope) -> tuple[dict[str, Any], list[str]]:
    """Return a document with the type's commonest models and their amounts, and notes on it.

    A model with too little history gets no failure rate, since none would look like the best.
    """
    known = [model for model in compare_models(device_type, scope) if model.name]
    if len(known) < 2:
        raise ValidationError(
            _("Fewer than two models of this type have records. Start blank, and type the models.")
        )
    commonest = sorted(known, key=lambda model: -model.units)[:_MOST_MODELS]
    # In their first order, which `answer` takes to be that of their failure rates.
    models = [model for model in known if model in commonest]
    items = numbered(map(_item, models))
    labels = {"failures": _("Failures of one device in a year"), "price": _("Price")}
    measured: list[dict[str, Any]] = [
        {"id": name, "name": label, "worst": _worst(amounts), "best": 0}
        for name, label in labels.items()
        if (amounts := [item["amounts"][name] for item in items if name in item["amounts"]])
    ]
    replaced = {_REPLACES[criterion["id"]] for criterion in measured}
    rated = [
        {"id": criterion.id, "name": criterion.label}
        for criterion in PURCHASE
        if criterion.id not in replaced
    ]
    caveats = [answer(models), *_without_history(device_type, known, scope)]
    notes = list(caveats)
    if len(known) > len(models):
        notes.append(_("These are the %(count)s commonest models.") % {"count": len(models)})
    if any(len(item["amounts"]) < len(measured) for item in items):
        notes.append(_("A model that lacks an amount gets no rank. Enter one with “Edit”."))
    # The study's note is shown with each result, long after these notes have been read.
    return {"note": " ".join(caveats), "items": items, "criteria": measured + rated}, notes


def _without_history(
    device_type: DeviceType, known: list[ComparedModel], scope: Scope
) -> list[str]:
    """Return a sentence that names the models in use that the history misses, if there are any."""
    in_use = scope.narrow(Device.objects.active().filter(device_type=device_type).exclude(model=""))
    names = {
        f"{make} {model}".strip() for make, model in in_use.values_list("manufacturer", "model")
    }
    known_keys = {key(model.name) for model in known}
    missed = sorted(name for name in names if key(name) not in known_keys)
    message = _("Left out, for want of a history: %(names)s. Add any that you might buy.")
    return [message % {"names": some_of(missed)}] if missed else []


def _item(model: ComparedModel) -> Item:
    amounts = {}
    counts = {
        "units": model.units,
        "failures": model.failures,
        "years": local_number(model.unit_years, ".0f"),
    }
    note = _("Devices: %(units)s. Failures: %(failures)s in %(years)s device-years.") % counts
    if model.rate:
        amounts["failures"] = float(f"{model.rate.value:.3g}")
        ends = {
            "low": local_number(model.rate.low, ".2f"),
            "high": local_number(model.rate.high, ".2f"),
        }
        note += " " + _("Likely %(low)s to %(high)s a year.") % ends
    else:
        note += " " + _("That is too little for a failure rate.")
    if model.price:
        amounts["price"] = round(model.price, 2)
    return {"name": model.name, "note": note, "amounts": amounts}


def _worst(amounts: list[float]) -> float:
    """Return a round amount above the highest. From there to 0, a small difference stays small."""
    highest = 1.25 * max(amounts) or 1
    step = 10 ** math.floor(math.log10(highest)) / 2
    return round(math.ceil(highest / step) * step, 9)
