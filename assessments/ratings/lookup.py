"""Finding the expert and the subject that a row of ratings names."""

from functools import cache

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.models import Assessment, Panelist, Subject
from assessments.ratings.services import require_seat
from assessments.services import current_assessment, ensure_current, save_assessment, save_panelist
from devices.identifiers import joining_key
from devices.importing.rows import Row
from devices.models import Device, FailureMode
from devices.modes.exchange import type_named
from devices.type_names import KnownNames
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role, User
from riskweb.languages.library import in_every_language
from riskweb.languages.numbers import local_number
from riskweb.text import key

NUMBERS = ("asset_tag", "serial_number")


class RatingRowLookup:
    """Finds the assessments, seats and subjects that the rows of one file name.

    It remembers what it found, so use a new one for each file. A fault is a ValidationError by
    field.
    """

    def __init__(self, actor: Actor) -> None:
        self._actor = actor
        self._types = KnownNames()
        self._modes = {
            (mode.device_type_id, key(name)): mode
            for mode in FailureMode.objects.all()
            for name in in_every_language(mode.name)
        }
        self.assessment = cache(self._assessment)
        self._seats: dict[tuple[Assessment, str], Panelist] = {}

    def _assessment(self, name: str) -> Assessment:
        """Return the assessment of this name or, for no name, the current one.

        An unknown name creates an assessment only while there is no current one.
        """
        if not name:
            return ensure_current(self._actor)
        for assessment in self._actor.scope.narrow(Assessment.objects.all()):
            if key(assessment.name) == key(name):
                return assessment
        if current_assessment(self._actor.scope) is None:
            return save_assessment(self._actor, None, {"name": name})
        raise ValidationError({"assessment": _("No assessment has this name.")})

    def panelist(self, row: Row) -> Panelist:
        """Return the seat that the row names, if the actor may answer for it.

        When a manager imports, an unknown name is added to the panel.
        """
        assessment = self.assessment(row.values.get("assessment", ""))
        name = row.values.get("expert", "")
        seat_key = (assessment, key(name))
        if seat_key not in self._seats:
            seat = self._existing_seat(assessment, name) or self._new_seat(assessment, row)
            require_seat(self._actor, seat)
            self._seats[seat_key] = seat
        return self._seats[seat_key]

    def _existing_seat(self, assessment: Assessment, name: str) -> Panelist | None:
        """Return the seat with this name, or else this username. No name is the actor's own."""
        panel = list(assessment.panel.select_related("user"))
        if name:
            wanted = key(name)
            by_name = [seat for seat in panel if key(seat.name) == wanted]
            by_account = [seat for seat in panel if seat.user and key(seat.user.username) == wanted]
            found = by_name + by_account
        else:
            found = [seat for seat in panel if seat.user and seat.user == self._actor.user]
        return found[0] if found else None

    def _new_seat(self, assessment: Assessment, row: Row) -> Panelist:
        if "expert" not in row.values:
            raise ValidationError({"expert": _("The row names no expert.")})
        if not self._actor.can(Role.MANAGER):
            raise ValidationError({"expert": _("Nobody on the panel has this name.")})
        name = row.values["expert"]
        account = (
            User.objects.filter(username__iexact=name, is_active=True)
            .exclude(role=Role.VIEWER)
            .first()
        )
        values = {
            "assessment": assessment,
            "name": name,
            "user": account,
            "weight": float(row.values.get("weight", 1)),
        }
        seat = save_panelist(self._actor, None, values)
        message = _("This expert is added to the panel, with weight %(weight)s.")
        row.warn(message % {"weight": local_number(seat.weight, "g")}, "expert")
        return seat

    def subject(self, row: Row) -> Subject | None:
        """Return what the row rates, or None if the row has been refused."""
        device = self._device(row)
        if device:
            type_id = device.device_type_id
        else:
            device_type = type_named(row, self._types)
            type_id = device_type.pk if device_type else None
        if row.outcome:
            return None
        if "failure_mode" not in row.values:
            return Subject(device_id=device.pk) if device else Subject(type_id)
        if mode := self._modes.get((type_id or 0, key(row.values["failure_mode"]))):
            return Subject(None, mode.pk, device.pk if device else None)
        raise ValidationError({"failure_mode": _("Its type has no failure mode of this name.")})

    def _device(self, row: Row) -> Device | None:
        """Return the one device with the row's numbers, or None if the row gives no number."""
        given = {name: row.values[name] for name in (*NUMBERS, "riskweb_id") if name in row.values}
        if not given:
            return None
        keys = {
            "tag_key": joining_key(given.get("asset_tag", "")),
            "serial_key": joining_key(given.get("serial_number", "")),
        }
        keys = {name: value for name, value in keys.items() if value}
        devices = self._actor.scope.narrow(Device.objects.all())
        found = list(devices.filter(**keys).order_by("pk")) if keys else []
        # Our own id only settles what the tag and the serial leave open.
        if len(found) != 1 and given.get("riskweb_id", "").isdecimal():
            # More digits would overflow the database's integer.
            pk = int(given["riskweb_id"][:18])
            found = list(devices.filter(pk=pk, **keys))
        if len(found) == 1:
            return found[0]
        first_field = next(iter(given))
        if found:
            raise ValidationError({first_field: _("Several devices have this number.")})
        raise ValidationError({first_field: _("No device has this number.")})
