"""What needs this person's attention today."""

from django.urls import reverse
from django.utils.translation import gettext as _

from assessments.extensions import ATTENTION, Step
from devices.models import RecallMatch
from riskweb.accounts.models import Role, User
from riskweb.languages.numbers import local_number
from riskweb.notices.models import Delivery, DeliveryState


def counted(count: int, text: str, label: str, address: str) -> list[Step]:
    """Return the step with the count for its `%(n)s`, or no step if the count is 0."""
    return [Step(text % {"n": local_number(count)}, label, address)] if count else []


def needing_attention(user: User) -> list[Step]:
    """Return what is unsafe, late or due, as far as this person's role can act on it."""
    steps = [step for find in ATTENTION for step in find(user)]
    if user.has_role(Role.ENGINEER):
        steps += counted(
            user.scope.narrow(RecallMatch.objects.to_check()).count(),
            _("Devices that a recall may concern, once someone confirms it: %(n)s."),
            _("Check the recalls"),
            reverse("recalls", query={"units": "to-check"}),
        )
    if user.has_role(Role.ADMINISTRATOR):
        steps += counted(
            Delivery.objects.filter(state=DeliveryState.WAITING).exclude(last_error="").count(),
            _("Mails and webhook calls that have not got through: %(n)s."),
            _("See why"),
            reverse("notices"),
        )
    return steps
