"""openFDA's device recalls and enforcement reports: its replies and its zipped bulk files."""

import io
import json
import zipfile
import zlib
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from devices.importing.encodings import decode
from devices.importing.limits import check_unpacked
from devices.importing.sheets import Cell, Sheet

# Each of our fields, and openFDA's for it in order of preference. Its status fields are left
# out, since FDA warns that they do not follow a recall's life.
FIELDS = {
    "number": ("recall_number", "product_res_number"),
    "firm": ("recalling_firm",),
    "classification": ("classification",),
    "posted_on": (
        "event_date_posted",
        "report_date",
        "event_date_created",
        "recall_initiation_date",
        "event_date_initiated",
    ),
    "product": ("product_description",),
    "codes": ("code_info",),
    "reason": ("reason_for_recall",),
    "action": ("action",),
}
HEADINGS: list[Cell] = [*FIELDS, "regulator"]
_MARKS = frozenset([*FIELDS["number"], *FIELDS["firm"]])


def rows_in(text: str | bytes) -> list[list[Cell]]:
    """Every recall in the JSON, however deeply it is wrapped."""
    rows: list[list[Cell]] = []

    # Each record is cut down as soon as it is parsed: the bulk file is mostly cross-references.
    def collect(entry: dict[str, Any]) -> None:
        if not _MARKS.isdisjoint(entry) and entry.get("product_type", "Devices") == "Devices":
            entry["code_info"] = " ".join(
                str(entry.get(name) or "") for name in ("code_info", "more_code_info")
            )
            rows.append(
                [
                    *(
                        next((str(entry[name]) for name in names if entry.get(name)), "")
                        for names in FIELDS.values()
                    ),
                    "FDA",
                ]
            )

    try:
        json.loads(text, object_hook=collect)
    except (ValueError, RecursionError) as error:
        raise ValidationError(_("This is not valid JSON: %(cause)s.") % {"cause": error}) from error
    return rows


def as_sheet(content: bytes) -> Sheet | None:
    """None if the file is not JSON, zipped or plain."""
    texts = [text for part in _unzipped(content) or [content] if (text := _json_text(part))]
    if not texts:
        return None
    rows = [row for text in texts for row in rows_in(text)]
    if not rows:
        raise ValidationError(
            _("This JSON holds no device recall: it has no recall number or recalling firm.")
        )
    return Sheet("", [HEADINGS, *rows])


def _json_text(content: bytes) -> str:
    starts_like_json = content[:200].translate(None, b"\x00\xef\xbb\xbf\xff\xfe").lstrip()[:1] in (
        b"{",
        b"[",
    )
    return decode(content)[0] if starts_like_json else ""


def _unzipped(content: bytes) -> list[bytes]:
    if not content.startswith(b"PK\x03\x04"):
        return []
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = [
                each for each in archive.infolist() if each.filename.lower().endswith(".json")
            ]
            check_unpacked(sum(each.file_size for each in entries))
            return [archive.read(each) for each in entries]
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise ValidationError(
            _("This archive is damaged or has a password (%(cause)s).") % {"cause": error}
        ) from error
