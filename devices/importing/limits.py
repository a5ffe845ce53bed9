"""How large a file may be. Each limit is checked before the memory that it guards is taken."""

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

MAX_UNPACKED_BYTES = 1024**3
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1000
MAX_CELLS = 40_000_000
TOO_LARGE = "too_large"


def check_size(size: int) -> None:
    if size > settings.UPLOAD_BYTES:
        raise ValidationError(_("The file is larger than 300 MB. Split it."), TOO_LARGE)


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise ValidationError(
            _("This file unpacks to more than 1 GB. Split it, or save it as CSV."), TOO_LARGE
        )


def check_extent(*, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    for count, most, message in (
        (rows, MAX_ROWS, _("The table has more than %(most)s rows. Split it.")),
        (columns, MAX_COLUMNS, _("The table has more than %(most)s columns.")),
        (
            cells,
            MAX_CELLS,
            _("The file spans more than %(most)s cells, empty ones included. Split it."),
        ),
    ):
        if count > most:
            raise ValidationError(message % {"most": f"{most:,}"}, TOO_LARGE)
