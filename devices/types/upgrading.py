"""What follows each migration: the library's corrections, their effect on devices, and a notice."""

import sys

from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from devices.library.edits import LIBRARY
from devices.library.upgrade import Upgrade, upgrade
from devices.matching.services import apply_known_names
from devices.models import DeviceType
from devices.signals import register_changed


def upgrade_and_tell() -> None:
    """Bring the types up to today's library, and say on standard error if any changed."""
    with transaction.atomic():
        done = upgrade()
        if done == Upgrade():
            return
        # As after a person's edit, a new name settles the devices and orders that wait under it.
        apply_known_names(LIBRARY)
        register_changed.send(DeviceType, actor=LIBRARY, fields={"aliases"})
    notice = _(
        "The starter library has changed. Types corrected: %(corrected)s. Types added: %(added)s. "
        "Devices whose type needs checking: %(doubtful)s.\n"
        "Your edits and finished runs are as they were. Read what changed at %(page)s in RiskWeb, "
        "then run the assessment again."
    )
    print(notice % {**vars(done), "page": reverse("library-changes")}, file=sys.stderr)
