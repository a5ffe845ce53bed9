"""Asking whether two spellings are one department."""

import re
from collections import Counter

from django.db.models import Count
from django.utils.translation import gettext as _

from devices.identifiers import joining_key
from devices.importing.questions import some_of
from devices.importing.reading import Reading
from devices.units.listed import numbers_of, visible_devices
from riskweb.text import key

TOPIC = "department"
TOPIC_OF_ALL = "all-departments"
# With more than this, one question for them all comes first.
_MOST_ASKED_SINGLY = 2


def ask_of_departments(reading: Reading) -> None:
    """Give each respelt department its usual spelling, unless a person says that it is another."""
    usual = _usual_spellings(reading)
    if len(usual) <= _MOST_ASKED_SINGLY or _wants_to_decide_singly(reading, usual):
        usual = {new: old for new, old in usual.items() if _is_the_same(reading, new, old)}
    if usual:
        departments = reading.columns["department"]
        reading.columns["department"] = [usual.get(name, name) for name in departments]


def _wants_to_decide_singly(reading: Reading, usual: dict[str, str]) -> bool:
    if reading.options.answers.get(TOPIC) and not reading.options.answer(TOPIC_OF_ALL):
        return True
    prompt = _(
        "%(count)s departments differ from another only in accents, case or punctuation: "
        "%(pairs)s. Is each the same as the other?"
    )
    pairs = [f"{new[:28]} = {old[:28]}" for new, old in usual.items()]
    answer = reading.choose(
        TOPIC_OF_ALL,
        prompt % {"count": len(usual), "pairs": some_of(pairs)},
        [("same", _("Yes, all of them")), ("ask", _("Ask me about each"))],
        _("They are taken to be the same."),
    )
    return answer == "ask"


def _is_the_same(reading: Reading, new: str, old: str) -> bool:
    answer = reading.choose(
        TOPIC,
        _("Is “%(new)s” the same department as “%(other)s”?") % {"new": new, "other": old},
        [("same", _("The same")), ("different", _("A different one"))],
        _("It is taken to be the same."),
        text=new,
    )
    return answer != "different"


def _usual_spellings(reading: Reading) -> dict[str, str]:
    """Return {a new spelling: the stored one, or else the commonest in the file}."""
    if "department" not in reading.columns:
        return {}
    in_file = Counter(filter(None, (reading.value(row, "department") for row in reading.records)))
    counted = visible_devices(reading).active().values_list("department").annotate(Count("pk"))
    stored = Counter(dict(counted.order_by("department")))
    by_key: dict[str, str] = {}
    for spelling, _count in (*stored.most_common(), *in_file.most_common()):
        by_key.setdefault(_key(spelling), spelling)
    usual = {new: by_key[_key(new)] for new in in_file if new not in stored}
    respelt = {new: old for new, old in usual.items() if new != old}
    corrected = _listed_in_full(reading, set(respelt.values()) - in_file.keys())
    return {new: old for new, old in respelt.items() if old not in corrected}


def _key(name: str) -> str:
    # "Ward 1-2" is not "Ward 12", and "Lab +" is not "Lab -".
    return key(name) + "".join(re.findall(r"(?<=\d)\W+(?=\d)|[+*']", name))


def _listed_in_full(reading: Reading, departments: set[str]) -> set[str]:
    """Return those stored departments of which the file has every device's tag or serial.

    The hospital has corrected their spelling, so the old one goes.
    """
    if not departments:
        return set()
    listed = {joining_key(text) for row in reading.records for text in numbers_of(reading, row)}
    listed.discard("")
    devices = visible_devices(reading).active().filter(department__in=departments)
    numbers = devices.values_list("department", "tag_key", "serial_key")
    return departments - {name for name, tag, serial in numbers if (tag or serial) not in listed}
