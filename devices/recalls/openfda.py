"""Reading openFDA's recalls and enforcement reports, from its replies and its bulk files."""

import io
import json
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from devices.importing.cells import says_something
from devices.importing.limits import check_json_records
from devices.importing.sheets import Cell, Cells, Sheet
from devices.importing.spool import Spool
from devices.recalls.json_files import Entry, JsonFile
from riskweb.text import tidy, tidy_lines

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
_RECALL_KEYS = frozenset([*FIELDS["number"], *FIELDS["firm"], *FIELDS["product"], *FIELDS["codes"]])
_KEYS_READ = frozenset(["more_code_info", "product_type"]).union(*FIELDS.values())
# A preview stops after this much JSON, since one record can be megabytes long.
_SAMPLE_BYTES = 32 * 1024**2


def texts_of(entry: Mapping[str, Any]) -> dict[str, str]:
    """Return the text of each of FIELDS in one of openFDA's records, or "" where it has none."""
    texts = {}
    for field, names in FIELDS.items():
        candidates = (_text(entry.get(name)) for name in names)
        texts[field] = next(filter(None, candidates), "")
    texts["codes"] = f"{texts['codes']} {_text(entry.get('more_code_info'))}".strip()
    texts["firm"] = tidy(texts["firm"])
    return texts


def _text(value: Any) -> str:
    """Return a JSON value as tidy text, or "" for a null, N/A or the like."""
    if isinstance(value, list):
        return ", ".join(filter(None, map(_text, value)))
    text = "" if value is None else tidy_lines(str(value))
    return text if says_something(text) else ""


def as_json(recalls: Iterable[Mapping[str, str]]) -> bytes:
    """Return results of `texts_of` as a file in openFDA's shape, which reads back as the same."""
    return b"".join(_json_pieces(recalls))


def write_sheet(sheet: Sheet, file: IO[bytes]) -> None:
    """Write the recalls that `stream_sheet` read as zipped JSON, without the fields it ignores."""
    recalls = (dict(zip(FIELDS, row, strict=False)) for row in sheet.rows[1:])
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("recalls.json", "w", force_zip64=True) as part,
    ):
        part.writelines(_json_pieces(recalls))


def _json_pieces(recalls: Iterable[Mapping[str, Cell]]) -> Iterator[bytes]:
    yield b'{"results": ['
    for position, recall in enumerate(recalls):
        entry = {FIELDS[field][0]: text for field, text in recall.items()}
        yield b",\n" if position else b"\n"
        yield json.dumps(entry, ensure_ascii=False).encode()
    yield b"]}"


def _is_device_recall(entry: Entry) -> bool:
    if _RECALL_KEYS.isdisjoint(entry):
        return False
    # The enforcement reports on food and drugs have the same shape.
    product_type = _text(entry.get("product_type")).lower()
    return not product_type or "device" in product_type


def _as_row(entry: Entry) -> list[str]:
    return [*texts_of(entry).values(), "FDA"]


def rows_in(text: str | bytes) -> list[list[Cell]]:
    """Return a row under HEADINGS for every device recall in the JSON, however deeply it lies."""
    source = JsonFile(io.BytesIO(text.encode() if isinstance(text, str) else text))
    entries = source.entries(_KEYS_READ, _is_device_recall)
    rows: list[list[Cell]] = [[*_as_row(entry)] for entry in entries]
    if not source.is_json:
        raise ValidationError(_("This is not valid JSON."))
    return rows


def as_sheet(content: bytes) -> Sheet | None:
    """Return the recalls in a JSON file, zipped or plain, as a sheet; None for any other file."""
    return stream_sheet(io.BytesIO(content))


def stream_sheet(file: IO[bytes], most_rows: int | None = None) -> Sheet | None:
    """Return the recalls in an open JSON file, zipped or plain; None for any other file.

    With `most_rows`, only the start of the file is unpacked and read.
    """
    source = JsonFile(file)
    spool = Spool()
    rows: list[Cells] = []
    is_sample = False
    with closing(source.entries(_KEYS_READ, _is_device_recall)) as entries:
        for entry in entries:
            rows.append(spool.row(_as_row(entry)))
            check_json_records(len(rows))
            if most_rows and (len(rows) >= most_rows or source.bytes_read > _SAMPLE_BYTES):
                is_sample = True
                break
    if not source.is_json:
        return None
    if not rows:
        raise ValidationError(
            _("This JSON holds no device recall: it has no recall number, firm or product.")
        )
    return Sheet("", [HEADINGS, *rows], is_sample=is_sample, is_records=True)
