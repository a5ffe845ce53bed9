"""Labels whose QR code opens a device's page, on common sheets."""

from collections.abc import Iterable
from importlib.resources import files
from typing import Any, NamedTuple

import segno
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from devices.models import Device
from riskweb.documents.pdf import typeset

MOST_LABELS = 1000


class Sheet(NamedTuple):
    """A sheet of labels that is centred on its paper. Lengths are in millimetres."""

    name: Any
    paper: str
    columns: int
    rows: int
    width: float
    height: float
    gap: float
    """Between columns. Rows touch."""

    @property
    def places(self) -> int:
        return self.columns * self.rows


SHEETS = {
    "L7160": Sheet(
        gettext_lazy("Avery L7160: A4, 21 of 63.5 × 38.1 mm"), "a4", 3, 7, 63.5, 38.1, 2.54
    ),
    "L7159": Sheet(
        gettext_lazy("Avery L7159: A4, 24 of 63.5 × 33.9 mm"), "a4", 3, 8, 63.5, 33.9, 2.54
    ),
    "L7651": Sheet(
        gettext_lazy("Avery L7651: A4, 65 of 38.1 × 21.2 mm"), "a4", 5, 13, 38.1, 21.2, 2.54
    ),
    "5160": Sheet(
        gettext_lazy("Avery 5160: Letter, 30 of 2⅝ × 1 in"), "us-letter", 3, 10, 66.675, 25.4, 3.175
    ),
    "5163": Sheet(
        gettext_lazy("Avery 5163: Letter, 10 of 4 × 2 in"), "us-letter", 2, 5, 101.6, 50.8, 4.7625
    ),
}


def qr_code(device: Device, base_address: str) -> str:
    """Return, as SVG, the code of the device's address. That holds its id, which never changes."""
    address = base_address + reverse("at-device", args=[device.pk])
    # Trying all eight masks takes most of the time, and any of them scans.
    code = segno.make_qr(address, error="m", mask=2)
    return code.svg_inline(border=2).replace("<svg ", '<svg xmlns="http://www.w3.org/2000/svg" ', 1)


def labels_pdf(devices: Iterable[Device], sheet: Sheet, base_address: str, skip: int = 0) -> bytes:
    """Return a label for each device, after `skip` places that are used up on the first sheet."""
    labels = [
        {
            "code": qr_code(device, base_address),
            "number": device.asset_tag or device.serial_number or f"#{device.pk}",
            "name": device.label,
            "place": device.department,
        }
        for device in devices
    ]
    content = {"title": _("Labels"), "sheet": sheet._asdict(), "labels": [None] * skip + labels}
    return typeset(files(__package__) / "labels.typ", content)
