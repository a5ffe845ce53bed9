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
from riskweb.text import key

NUMBERS = ("asset_tag", "serial_number")


class Lookup:
    """Serves one file. A fault is a ValidationError by field."""

    def __init__(self, actor: Actor) -> None:
        self._actor = actor
        self._types = KnownNames()
        self._modes = {
            (each.device_type_id, key(each.name)): each for each in FailureMode.objects.all()
        }
        self.assessment = cache(self._assessment)
        self._seats: dict[tuple[Assessment, str], Panelist] = {}

    def _assessment(self, name: str) -> Assessment:
        if not name:
            return ensure_current(self._actor)
        for each in self._actor.scope.narrow(Assessment.objects.all()):
            if key(each.name) == key(name):
                return each
        if current_assessment(self._actor.scope) is None:
            return save_assessment(self._actor, None, {"name": name})
        raise ValidationError({"assessment": _("No assessment has this name.")})

    def panelist(self, row: Row) -> Panelist:
        assessment = self.assessment(row.values.get("assessment", ""))
        name = row.values.get("expert", "")
        if (assessment, key(name)) not in self._seats:
            seat = self._seated(assessment, name) or self._new_seat(assessment, row)
            require_seat(self._actor, seat)
            self._seats[assessment, key(name)] = seat
        return self._seats[assessment, key(name)]

    def _seated(self, assessment: Assessment, name: str) -> Panelist | None:
        panel = list(assessment.panel.select_related("user"))
        if not name:
            return next(
                (each for each in panel if each.user and each.user == self._actor.user), None
            )
        by_name = [each for each in panel if key(each.name) == key(name)]
        by_account = [each for each in panel if each.user and key(each.user.username) == key(name)]
        return next(iter(by_name + by_account), None)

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
        row.warn(
            _("This expert is added to the panel, with weight %(weight)g.")
            % {"weight": seat.weight},
            "expert",
        )
        return seat

    def subject(self, row: Row) -> Subject | None:
        device = self._device(row)
        type_id = (
            device.device_type_id if device else getattr(type_named(row, self._types), "pk", None)
        )
        if row.outcome:
            return None
        if "failure_mode" not in row.values:
            return Subject(device_id=device.pk) if device else Subject(type_id)
        if mode := self._modes.get((type_id or 0, key(row.values["failure_mode"]))):
            return Subject(None, mode.pk, device.pk if device else None)
        raise ValidationError({"failure_mode": _("Its type has no failure mode of this name.")})

    def _device(self, row: Row) -> Device | None:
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
        if len(found) != 1 and given.get("riskweb_id", "").isdecimal():
            found = list(devices.filter(pk=int(given["riskweb_id"][:18]), **keys))
        if len(found) != 1:
            reason = (
                _("Several devices have this number.") if found else _("No device has this number.")
            )
            raise ValidationError({next(iter(given)): reason})
        return found[0]
