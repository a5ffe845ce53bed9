"""Devices that nothing guards, for tests that add one guard at a time."""

from devices.modes.services import save_mode
from devices.types.services import save_type
from tests.helpers import (
    OPERATOR,
    device,
)

MILD = {"D1": "AC", **dict.fromkeys(("D2", "O1", "O2", "O3", "S1", "S2", "S3", "S4"), "R")}


def mild_type(name="Mild pump", **fields):
    """A type that nothing guards, whatever the starter library comes to say."""
    made = save_type(OPERATOR, None, {"name": name, "function_class": "other", **fields})
    save_mode(OPERATOR, None, {"device_type": made, "name": "Stops", "starter": MILD})
    return made


def mild_pump():
    return device("Mild pump", device_type=mild_type(), site="North", asset_tag="P1")
