"""How large a file may be. Each limit is checked before the memory that it guards is taken."""

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from riskweb.languages.numbers import local_number

MAX_UNPACKED_BYTES = 1024**3
# JSON is streamed, so this limit guards the worker's time and disk, and the next its memory.
MAX_UNPACKED_JSON_BYTES = 4 * 1024**3
MAX_JSON_RECORD_BYTES = 50 * 1024**2
MAX_JSON_RECORDS = 250_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1000
MAX_CELLS = 40_000_000
MAX_DEVICES = 1_000_000
# A small file could otherwise ask for more devices than the worker can hold.
MAX_DEVICES_BY_QUANTITY = 100_000
TOO_LARGE = "too_large"


def check_size(size: int) -> None:
    """Raise ValidationError if a file of this many bytes is too large to upload."""
    if size > settings.UPLOAD_BYTES:
        raise ValidationError(_("The file is larger than 300 MB. Split it."), TOO_LARGE)


def check_unpacked(size: int) -> None:
    """Raise ValidationError if a zip that unpacks to this many bytes is too large to read."""
    if size > MAX_UNPACKED_BYTES:
        raise ValidationError(
            _("This file unpacks to more than 1 GB. Split it, or save it as CSV."), TOO_LARGE
        )


def check_unpacked_json(size: int) -> None:
    """Raise ValidationError if zipped JSON that unpacks to this many bytes is too large."""
    if size > MAX_UNPACKED_JSON_BYTES:
        raise ValidationError(_("This file unpacks to more than 4 GB. Split it."), TOO_LARGE)


def check_json_record(size: int) -> None:
    """Raise ValidationError if this many bytes of JSON are too many to pass without a record."""
    if size > MAX_JSON_RECORD_BYTES:
        message = _("This JSON runs for more than 50 MB without a whole record.")
        raise ValidationError(message, TOO_LARGE)


def check_json_records(count: int) -> None:
    """Raise ValidationError if a JSON file has too many records."""
    if count > MAX_JSON_RECORDS:
        raise _too_large(_("This JSON has more than %(most)s records. Split it."), MAX_JSON_RECORDS)


def check_extent(*, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    """Raise ValidationError if a table has too many rows, columns or cells."""
    if rows > MAX_ROWS:
        raise _too_large(_("The table has more than %(most)s rows. Split it."), MAX_ROWS)
    if columns > MAX_COLUMNS:
        raise _too_large(_("The table has more than %(most)s columns."), MAX_COLUMNS)
    if cells > MAX_CELLS:
        message = _("The file spans more than %(most)s cells, empty ones included. Split it.")
        raise _too_large(message, MAX_CELLS)


def check_devices(*, listed: int, by_quantity: int) -> None:
    """Raise ValidationError if a file's rows, or its quantities, stand for too many devices."""
    if by_quantity > MAX_DEVICES_BY_QUANTITY:
        message = _(
            "The quantities add up to more than %(most)s devices, the limit for one file. "
            "Check that column, or split the file."
        )
        raise _too_large(message, MAX_DEVICES_BY_QUANTITY)
    if listed + by_quantity > MAX_DEVICES:
        message = _("The file lists more than %(most)s devices, the limit for one file. Split it.")
        raise _too_large(message, MAX_DEVICES)


def _too_large(message: str, most: int) -> ValidationError:
    return ValidationError(message % {"most": local_number(most)}, TOO_LARGE)
