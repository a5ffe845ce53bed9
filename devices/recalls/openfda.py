"""Reading openFDA's recalls and enforcement reports, from its replies and its bulk files."""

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
# A JSON object that has any of these keys is a recall.
_RECALL_KEYS = frozenset([*FIELDS["number"], *FIELDS["firm"]])
# Byte-order marks, and the zero bytes of UTF-16 and UTF-32.
_ENCODING_BYTES = b"\x00\xef\xbb\xbf\xff\xfe"
_ZIP_SIGNATURE = b"PK\x03\x04"


def rows_in(text: str | bytes) -> list[list[Cell]]:
    """Return a row under HEADINGS for every device recall in the JSON, however deeply it lies."""
    rows: list[list[Cell]] = []

    # Each record is cut down as soon as it is parsed: the bulk file is mostly cross-references.
    def collect(entry: dict[str, Any]) -> None:
        is_recall = not _RECALL_KEYS.isdisjoint(entry)
        if is_recall and entry.get("product_type", "Devices") == "Devices":
            rows.append(_as_row(entry))

    try:
        json.loads(text, object_hook=collect)
    except (ValueError, RecursionError) as error:
        raise ValidationError(_("This is not valid JSON: %(cause)s.") % {"cause": error}) from error
    return rows


def _as_row(entry: dict[str, Any]) -> list[Cell]:
    codes = entry.get("code_info") or ""
    more_codes = entry.get("more_code_info") or ""
    entry["code_info"] = f"{codes} {more_codes}"
    cells = [_first_filled(entry, names) for names in FIELDS.values()]
    return [*cells, "FDA"]


def _first_filled(entry: dict[str, Any], names: tuple[str, ...]) -> str:
    for name in names:
        if entry.get(name):
            return str(entry[name])
    return ""


def as_sheet(content: bytes) -> Sheet | None:
    """Return the recalls in a JSON file, zipped or plain, as a sheet; None for any other file."""
    texts = _json_texts(content)
    if not texts:
        return None
    rows = [row for text in texts for row in rows_in(text)]
    if not rows:
        raise ValidationError(
            _("This JSON holds no device recall: it has no recall number or recalling firm.")
        )
    return Sheet("", [HEADINGS, *rows])


def _json_texts(content: bytes) -> list[str]:
    """Return the file's text, or the texts in its archive, leaving out what is not JSON."""
    texts = []
    for file in _unzipped(content) or [content]:
        start = file[:200].translate(None, _ENCODING_BYTES).lstrip()
        if start.startswith((b"{", b"[")):
            texts.append(decode(file)[0])
    return [text for text in texts if text]


def _unzipped(content: bytes) -> list[bytes]:
    """Return the JSON files in a zip archive, or none if the content is no archive."""
    if not content.startswith(_ZIP_SIGNATURE):
        return []
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            files = [file for file in archive.infolist() if file.filename.lower().endswith(".json")]
            check_unpacked(sum(file.file_size for file in files))
            return [archive.read(file) for file in files]
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise ValidationError(
            _("This archive is damaged or has a password (%(cause)s).") % {"cause": error}
        ) from error
