"""How the columns of work orders are recognised by the meanings of their words. Surest first."""

from devices.importing.heading_words import Pattern
from devices.units.heading_patterns import PATTERNS as DEVICE_PATTERNS

_JOB = "order work maintenance service repair"
_WHEN = f"date hour time {_JOB}"
_HOW_LONG = "time hour minute day total"

PATTERNS: dict[str, tuple[Pattern, ...]] = {
    "number": (
        Pattern("order", "number id service maintenance repair", is_closed=True),
        Pattern("number|id open|work|service|maintenance", is_closed=True),
    ),
    "asset_tag": (
        Pattern("tag", "id number site"),
        Pattern("id|number device", is_closed=True),
    ),
    "serial_number": DEVICE_PATTERNS["serial_number"],
    "device_name": (
        Pattern("name|type device", "description tag"),
        Pattern("description device", is_closed=True),
        Pattern("device", is_closed=True),
    ),
    "kind": (
        Pattern("type|class order|work|maintenance|service", "open"),
        Pattern("type|class", "open", is_closed=True),
    ),
    "opened_on": (
        Pattern("open", f"{_WHEN} failure"),
        Pattern("date failure|start", _WHEN),
        Pattern("date", f"hour time {_JOB}", is_closed=True),
    ),
    "closed_on": (Pattern("close|end", f"{_WHEN} open"), Pattern("done", _WHEN)),
    "due_on": (
        Pattern("due|planned", f"{_WHEN} end close done"),
        Pattern("date expected", _WHEN, is_closed=True),
    ),
    "downtime_hours": (Pattern("downtime hour", "time total"), Pattern("downtime", _HOW_LONG)),
    "labour_hours": (
        Pattern("labour time|hour|minute", f"total person {_JOB}"),
        Pattern("work|person hour|minute", "time total", is_closed=True),
    ),
    "cost": (Pattern("cost total", _JOB), Pattern("cost", "order repair", is_closed=True)),
    "labour_cost": (Pattern("cost labour", "total"),),
    "parts_cost": (Pattern("cost part", "total"),),
    "cause": (Pattern("cause", f"failure type id description {_JOB}"),),
    "description": (
        Pattern("description failure|open", _JOB),
        Pattern("description", f"done {_JOB}", is_closed=True),
        Pattern("failure open", is_closed=True),
        Pattern("cause open", is_closed=True),
        Pattern("failure", is_closed=True),
        Pattern("work done", is_closed=True),
    ),
    "outcome": (Pattern("result", f"calibration {_JOB}"),),
    "void": (Pattern("status", f"{_JOB} open", is_closed=True),),
}

IMPORTANT = "tag serial downtime labour cost cause failure result due"
"""A column whose heading has one of these meanings is worth a warning if nothing reads it."""

# The words by which a title says what kind of work a whole file holds.
KINDS_IN_TITLES = {
    "corrective": r"\b(correc?ti[vf]|curati[vf]|breakdown|repairs?\b|reparaciones|unplanned)",
    "planned": r"\b(preventi[vf]|preventative|ppm\b|planned)",
}
