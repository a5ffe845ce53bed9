"""What this person should do next, on the way from a first ranking to a signed programme."""

from collections.abc import Iterator
from typing import Any

from django.contrib.humanize.templatetags.humanize import intcomma
from django.urls import reverse
from django.utils.translation import gettext as _

from assessments.extensions import STEPS, Step
from assessments.models import Rating, Run
from assessments.plans.estimates import can_be_planned
from assessments.plans.services import plans_to_remake
from assessments.ratings.queue import queue
from assessments.signoff.approvals import approval_blocker
from devices.library.corrections import corrections_since
from devices.units.lists import cached_until_devices_change
from riskweb.accounts.access import rights
from riskweb.accounts.models import Role, User
from riskweb.accounts.scope import EVERYWHERE
from riskweb.cache import cached
from riskweb.history.services import history_of


def next_steps(user: User, run: Run, standing: dict[str, Any]) -> list[Step]:
    """Return this person's next steps. A run that is no longer the one to go by has none."""
    if run.hypothetical or standing["newer"]:
        return []
    can = rights(user, run.assessment)
    steps = []
    if can["engineer"]:
        if corrected := corrections_since(run.last_change):
            text = _("Types that the starter library has corrected since this run: %(n)s.")
            steps.append(
                Step(
                    text % {"n": intcomma(corrected)},
                    _("See what changed"),
                    reverse("library-changes"),
                )
            )
        steps += _rating(user, run, manages=can["manager"])
    if can["manager"]:
        steps += _gathering_ratings(user, run)
    for more_steps in STEPS:
        steps += more_steps(user, run)
    if can["manager"]:
        steps += _deciding(run, standing)
    elif user.has_role(Role.MANAGER):
        text = _(
            "This assessment covers other sites too. To run, plan and sign, you need your own."
        )
        steps.append(Step(text, _("Make one for your sites"), reverse("new-assessment")))
    if programme := standing["programme"]:
        steps.append(
            Step(_("The programme is signed."), _("Get its report"), programme.get_absolute_url())
        )
    if can["administrator"] and not User.objects.exclude(pk=user.pk).exists():
        steps.append(
            Step(_("Yours is the only account."), _("Invite colleagues"), reverse("people"))
        )
    if not can["engineer"]:
        text = _("Zone 4 holds the devices that are both risky and important.")
        steps.append(
            Step(text, _("See them, and why"), f"{reverse('ranking', args=[run.pk])}?zone=4")
        )
    return steps


def _rating(user: User, run: Run, *, manages: bool) -> Iterator[Step]:
    assessment = run.assessment
    if seat := assessment.panel.filter(user=user).first():
        last_answer = history_of(seat).values_list("pk", flat=True).first()
        left = cached_until_devices_change(
            ("left to rate", seat.pk, last_answer, run.job.created_at, user.scope),
            lambda: sum(not entry.done for entry in queue(seat, user.scope)),
        )
        if left:
            text = _("Device types that wait for your ratings, largest risk first: %(n)s.")
            first = reverse("next-type", args=[assessment.pk, 0])
            yield Step(text % {"n": intcomma(left)}, _("Rate the next type"), first)
    elif not manages:
        yield Step(_("To rate device types, ask a manager to add you to the panel."))


def _gathering_ratings(user: User, run: Run) -> Iterator[Step]:
    assessment = run.assessment
    review = reverse("review", args=[assessment.pk])
    if not Rating.objects.filter(panelist__assessment=assessment).exists():
        if not assessment.panel.filter(user=user).exists():
            text = _(
                "Only types that your own engineers have rated can be signed. You may be one of "
                "them."
            )
            join = reverse("join-panel", args=[assessment.pk])
            yield Step(text, _("Rate them yourself"), join, posts=True)
    elif assessment.is_blind:
        text = _("Once the panel has rated, open the review. Then you can sign.")
        yield Step(text, _("See how far they are"), review)
    engineers = User.objects.filter(is_active=True, role=Role.ENGINEER, site_ids=[])
    absent = engineers.exclude(pk__in=assessment.panel.exclude(user=None).values("user")).first()
    if absent and assessment.is_blind:
        text = _("%(name)s has an account, but is not on the panel.") % {"name": absent}
        add = reverse("new-panelist", args=[assessment.pk], query={"user": absent.pk})
        yield Step(text, _("Add them"), add)


def _deciding(run: Run, standing: dict[str, Any]) -> Iterator[Step]:
    assessment = run.assessment
    if standing["approval"]:
        return
    if not run.plans.exists():
        yield _planning(run)
    if not assessment.is_blind and not approval_blocker(run):
        outdated = _("Data has changed since this run. Run again before you sign.")
        yield Step(
            outdated if standing["outdated"] else _("This run is ready to sign."),
            _("Approve the programme"),
            reverse("sign-off", args=[run.pk]),
        )


def _planning(run: Run) -> Step:
    new = reverse("new-plan", args=[run.pk])
    if earlier := plans_to_remake(run, EVERYWHERE):
        text = _("Plans that rest on an earlier run: %(names)s.")
        names = ", ".join(f"“{plan}”" for plan in earlier[:3])
        remake = reverse("remake-plans", args=[run.pk])
        return Step(text % {"names": names}, _("Make them again"), remake, posts=True)
    if cached(("can be planned", run.pk, run.job.created_at), lambda: can_be_planned(run), 86_400):
        return Step(_("Give a budget, and see what to replace with it."), _("Make a plan"), new)
    return Step(
        _("A replacement plan needs ages and prices, and this run has none."),
        _("Add ages and prices"),
        reverse("ages-and-prices", args=[run.assessment_id]),
    )
