"""Putting together two accounts of one recall, such as those in openFDA's two lists."""

from collections.abc import Mapping
from typing import Any

# As it is stored, and as openFDA writes it.
_CLASS_I = ("I", "Class I")


def additions(first: Mapping[str, Any], second: Mapping[str, Any]) -> dict[str, Any]:
    """Return what a second account adds to the first.

    It fills gaps and adds serial numbers, and Class I wins over any other class.
    """
    added = {name: value for name, value in second.items() if value and not first.get(name)}
    recall_class = second.get("classification")
    if recall_class in _CLASS_I and recall_class != first.get("classification"):
        added["classification"] = recall_class
    known_codes = first.get("codes", "")
    codes = second.get("codes", "")
    if codes not in known_codes:
        added["codes"] = codes if known_codes in codes else f"{known_codes}\n{codes}"
    return added
