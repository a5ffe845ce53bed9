"""How an inventory's columns are recognised by the meanings of their words. The surest first."""

from devices.importing.heading_words import Pattern

_WHEN = "date year month"
_HOW_LONG = "time year month week day"
_PER_YEAR = "annual times number quantity year"
_CODE_LISTS = "gmdn|umdns|emdn|fda"


def _last(visit: str) -> tuple[Pattern, ...]:
    return (
        Pattern(f"last {visit}", f"{_WHEN} done close service planned"),
        Pattern(f"done {visit}", _WHEN),
    )


def _next(visit: str) -> tuple[Pattern, ...]:
    return (
        Pattern(f"next|due {visit}", f"{_WHEN} service planned end"),
        Pattern(f"end {visit}", _WHEN),
    )


def _how_often(visit: str, also: str = "") -> tuple[Pattern, ...]:
    allowed = f"{_HOW_LONG} {_PER_YEAR} planned required {also}"
    return (
        Pattern(f"interval {visit}", allowed),
        Pattern(f"times|annual|year|month|day {visit}", allowed, is_closed=True),
    )


PATTERNS: dict[str, tuple[Pattern, ...]] = {
    "asset_tag": (
        Pattern("tag", "id number site"),
        Pattern("id device", "number", is_closed=True),
        Pattern("id", "number site", is_closed=True),
        Pattern("number device", is_closed=True),
    ),
    "other_tags": (Pattern("other tag|id", "number"), Pattern("other number", is_closed=True)),
    "name": (
        Pattern("name device", "description tag"),
        Pattern("name|description", "tag product", is_closed=True),
        Pattern("description device", "tag"),
        Pattern("device", is_closed=True),
    ),
    "type": (
        Pattern("type device", "name description", is_closed=True),
        Pattern("type name|description|tag", is_closed=True),
        Pattern(f"{_CODE_LISTS}|nomenclature name|description|product", "type"),
    ),
    "manufacturer": (Pattern("manufacturer", "name"),),
    "model": (Pattern("model", "name number id type"),),
    "serial_number": (Pattern("serial", "number id manufacturer made"),),
    "site": (Pattern("site", "name", is_closed=True),),
    "department": (
        Pattern("department", "name description service unit"),
        Pattern("service|unit", "name description", is_closed=True),
        Pattern("service|unit location", "name", is_closed=True),
    ),
    "location": (Pattern("location", "name description number install"),),
    "status": (Pattern("status", "working tag", is_closed=True),),
    "in_service_on": (
        Pattern("install", f"{_WHEN} start age"),
        Pattern("start working|service", _WHEN, is_closed=True),
    ),
    "purchased_on": (Pattern("purchase", f"{_WHEN} age"), Pattern("made", _WHEN)),
    "warranty_ends_on": (Pattern("warranty end|due", _WHEN), Pattern("warranty", "date year")),
    "support_ends_on": (
        Pattern("support end", f"{_WHEN} manufacturer service"),
        Pattern("end-of-life", f"{_WHEN} manufacturer support expected"),
        Pattern("end service|life", _WHEN, is_closed=True),
    ),
    "retired_on": (Pattern("retire", _WHEN, is_closed=True),),
    "is_retired": (Pattern("retire", is_closed=True),),
    "replacement_cost": (
        Pattern("replace cost", "unit"),
        Pattern("cost", "unit tag", is_closed=True),
    ),
    "purchase_cost": (Pattern("purchase cost", "unit total"),),
    "expected_life_years": (Pattern("life", "expected time year month manufacturer total"),),
    "operating_hours": (Pattern("working hour", "total", is_closed=True),),
    "life_support": (Pattern("life-support"),),
    "quantity": (Pattern("quantity", "total unit", is_closed=True),),
    "notes": (Pattern("notes", "other", is_closed=True),),
    "inspection_interval_months": (
        *_how_often("maintenance|service"),
        Pattern("interval", f"{_HOW_LONG} {_PER_YEAR} planned", is_closed=True),
        Pattern("times year|annual", "number", is_closed=True),
    ),
    "manufacturer_interval_months": (
        *_how_often("maintenance|service manufacturer|recommended"),
        Pattern("interval manufacturer|recommended", f"{_HOW_LONG} {_PER_YEAR}"),
    ),
    "last_inspected_on": _last("maintenance|service"),
    "next_inspection_on": (
        *_next("maintenance"),
        Pattern("next|due service", _WHEN),
        Pattern("next due", _WHEN, is_closed=True),
    ),
    "calibration_interval_months": _how_often("calibration", "manufacturer recommended"),
    "last_calibrated_on": (*_last("calibration"), Pattern("calibration", _WHEN, is_closed=True)),
    "next_calibration_on": _next("calibration"),
    "calibrated": (Pattern("calibration", "required", is_closed=True),),
    "risk_class": (Pattern("risk", "class type"), Pattern("critical", "class type risk")),
    "ownership": (
        Pattern("ownership", "type status owned hired"),
        Pattern("owned|hired", "type external", is_closed=True),
    ),
    "service_contract": (
        Pattern("contract maintenance|service|support", "number id type name supplier status"),
        Pattern("contract", "number id type supplier", is_closed=True),
    ),
    "contract_ends_on": (Pattern("contract end|due", f"{_WHEN} maintenance service support"),),
    "udi": (Pattern("udi", "id number"),),
    "nomenclature_code": (
        Pattern(_CODE_LISTS, "id number product nomenclature"),
        Pattern("nomenclature id|number"),
    ),
}

IMPORTANT = """
    tag serial install purchase warranty support end-of-life life life-support age retire cost
    interval maintenance service calibration last next due risk critical ownership contract udi
    gmdn umdns emdn fda status
"""
"""A column whose heading has one of these meanings is worth a warning if nothing reads it."""
