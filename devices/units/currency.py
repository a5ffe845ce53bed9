"""Taking the hospital's currency sign from the headings of its inventory."""

import re

from django.utils.translation import gettext as _

from devices.importing.kinds import Task
from devices.models import RecordSettings
from riskweb.accounts.models import Role
from riskweb.database.locks import hold_lock
from riskweb.history.services import save

_SIGN = re.compile(r"R\$|S/(?=[.)\s])|[€£₹]|\b(?:BRL|COP|MXN|CLP|ARS|EUR|GBP|CHF|INR|ZAR|EGP)\b")


def adopt_currency(task: Task) -> None:
    """Set the one currency that the headings name, unless someone has saved the settings."""
    signs = {sign for heading in task.headings for sign in _SIGN.findall(heading)}
    if len(signs) != 1 or task.actor.scope.is_limited or not task.actor.can(Role.MANAGER):
        return
    hold_lock("record-settings")
    if not RecordSettings.objects.exists():
        save(task.actor, RecordSettings(), {"currency": min(signs)}, task.file_name)
        message = _("Money is now shown in %(sign)s, as the file’s headings have it.")
        task.notes.append(message % {"sign": min(signs)})
