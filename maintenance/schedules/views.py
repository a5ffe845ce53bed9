"""The pages of a schedule: planning it, reading it, changing an interval, and approving it."""

from typing import Any

from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assessments.models import Run
from assessments.ratings.blind import RatingVisibility
from assessments.results.selectors import is_outdated
from assessments.signoff.forms import ApprovalForm
from maintenance.fleet.in_force import schedules_in_force
from maintenance.models import DoneBy, Goal, Group, IntervalOverride, Schedule, ScheduleApproval
from maintenance.schedules import overrides, signing, words
from maintenance.schedules.charts import risk_against_hours, risk_index
from maintenance.schedules.forms import IntervalForm, StaffForm
from maintenance.schedules.lists import COLUMNS, GroupFilters, export_groups
from maintenance.schedules.services import plan_again, settings_of, start_schedule
from riskweb.accounts.access import Actor, find, requires, rights, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.documents.tables import download
from riskweb.languages.numbers import local_number
from riskweb.web.charts import inline_svg
from riskweb.web.forms import form_page, posted, posted_ids, run_button_action


def intervals(request: HttpRequest) -> HttpResponse:
    """Go to the current run's latest schedule, or say what comes before there is one."""
    user = signed_in(request)
    run = Run.objects.current(user.scope)
    schedules = visible(request, Schedule.objects.all())
    if run and (schedule := schedules.filter(run=run).first()):
        return redirect(schedule)
    if run and rights(user, run)["manager"]:
        return redirect("new-schedule", run.pk)
    context = {
        "run": run,
        "owned": run and user.scope.owns(run),
        "earlier": schedules.finished().first(),
    }
    return render(request, "maintenance/no_schedule.html", context)


@requires(Role.MANAGER)
def new_schedule(request: HttpRequest, pk: int) -> HttpResponse:
    """Ask for the staff, offering the last figures given, and start a schedule for this run."""
    run = find(request, Run.objects.finished(), pk=pk)
    actor = Actor.of(request)
    actor.require(Role.MANAGER, of=run)
    earlier = visible(request, Schedule.objects.filter(run__assessment=run.assessment)).first()
    return form_page(
        request,
        StaffForm(posted(request), initial=settings_of(earlier) if earlier else None),
        lambda data: start_schedule(actor, run, data),
        title=_("Plan the intervals"),
        lead=_(
            "Give your staff, and RiskWeb finds the intervals of least risk within their hours. "
            "Without them, it plans with the hours that today’s intervals take."
        ),
        button=_("Plan the intervals"),
        done=_("Nothing changes until a manager approves these intervals."),
        section="intervals",
        cancel=(earlier or run).get_absolute_url(),
    )


def schedule_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show a schedule, or download its groups if `export` names a format."""
    schedule = find(request, Schedule.objects.select_related("job", "run__assessment"), pk=pk)
    can = rights(request.user, schedule.run)
    if not schedule.is_done:
        return render(request, "maintenance/schedule.html", {"schedule": schedule, "can": can})
    filters = GroupFilters.of(request, schedule.groups.all())
    if extension := request.GET.get("export"):
        return download("intervals", extension, COLUMNS, export_groups(filters.qs))
    summary = schedule.summary
    context = {
        **_standing(request, schedule),
        "can": can,
        "headline": words.headline(schedule),
        "shortfall": words.shortfall(schedule),
        "missing_hours": words.missing_hours(schedule),
        "assumptions": words.assumptions(schedule),
        "goals": [_goal(schedule, goal) for goal in Goal],
        "other_hours": [
            (DoneBy(who).label, hours) for who, hours in summary["other_hours"].items()
        ],
        "gap": 100 * summary["gap"],
        "chart": inline_svg(risk_against_hours(schedule), _("Risk against hours")),
        "to_investigate": schedule.groups.filter(investigate=True).count(),
        "filters": filters,
        "page": Paginator(filters.qs, 50).get_page(request.GET.get("page")),
    }
    return render(request, "maintenance/schedule.html", context)


def _standing(request: HttpRequest, schedule: Schedule) -> dict[str, Any]:
    """Return whether the schedule is signed, and whether it is still the one to go by."""
    run = schedule.run
    signature = ScheduleApproval.objects.filter(schedule=schedule).first()
    later_runs = run.assessment.runs.finished().filter(pk__gt=run.pk, hypothetical=False)
    return {
        "schedule": schedule,
        "signature": signature,
        "in_force": signature and schedule in schedules_in_force(),
        "blocker": signing.schedule_blocker(schedule),
        "newer": run.schedules.finished().filter(pk__gt=schedule.pk).first(),
        "newer_run": visible(request, later_runs).first(),
        "outdated": not signature and is_outdated(run),
        "older_routines": not signature and signing.has_older_routines(schedule),
    }


def _goal(schedule: Schedule, goal: Goal) -> dict[str, Any]:
    outcome = schedule.summary["goals"].get(goal.value)
    index = outcome and risk_index(schedule, outcome["risk"])
    return {"code": goal.value, "label": goal.label, "outcome": outcome, "risk": index}


@requires(Role.MANAGER)
@require_POST
def again(request: HttpRequest, pk: int) -> HttpResponse:
    """Make the schedule again from today's routines, with the posted goal if there is one."""
    schedule = find(request, Schedule, pk=pk)
    goal = request.POST.get("goal", "")
    started = run_button_action(request, lambda: plan_again(Actor.of(request), schedule, goal))
    return redirect(started or schedule)


def group_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Show why a group has its interval, and what is done at a visit."""
    group = find(request, Group.objects.select_related("schedule__run", "routine"), pk=pk)
    run = group.schedule.run
    visibility = RatingVisibility.of(run.assessment, signed_in(request))
    context = {
        "group": group,
        "schedule": group.schedule,
        "can": rights(request.user, run),
        "shows_harm": not visibility.hides_some_of(run),
        "watch": words.watch(group),
        "override": visible(
            request, IntervalOverride.objects.filter(pk=group.override.get("id"))
        ).first(),
    }
    return render(request, "maintenance/group.html", context)


@requires(Role.MANAGER)
def set_interval(request: HttpRequest, pk: int) -> HttpResponse:
    """Save a manager's interval for the group's model, and plan the other groups around it."""
    group = find(request, Group, pk=pk)
    actor = Actor.of(request)

    @transaction.atomic
    def save(data: dict[str, Any]) -> Schedule:
        overrides.set_interval(actor, group, **data)
        return plan_again(actor, group.schedule)

    lead = _("It may be up to %(months)s months, and holds for all devices of this model.")
    if group.longest_months == 0:
        lead += " " + _("0 is no inspection.")
    return form_page(
        request,
        IntervalForm(posted(request), initial={"months": group.months}),
        save,
        title=_("Set the interval of %(name)s") % {"name": group},
        lead=lead % {"months": local_number(group.longest_visit_months, "g")},
        done=_("Saved. The other intervals are planned again around it."),
        section="intervals",
        cancel=group.get_absolute_url(),
    )


@requires(Role.MANAGER)
@require_POST
def remove_interval(request: HttpRequest, pk: int) -> HttpResponse:
    override = find(request, IntervalOverride, pk=pk)
    overrides.remove_interval(Actor.of(request), override)
    shown = visible(
        request, Schedule.objects.filter(pk__in=posted_ids(request, "schedule"))
    ).first()
    return redirect(plan_again(Actor.of(request), shown) if shown else reverse("intervals"))


@requires(Role.MANAGER)
def approve(request: HttpRequest, pk: int) -> HttpResponse:
    """Show and save the form that approves the schedule together with its run."""
    schedule = find(request, Schedule.objects.finished(), pk=pk)

    def save(data: dict[str, Any]) -> str:
        signature = signing.approve_schedule(Actor.of(request), schedule, **data)
        return signature.approval.get_absolute_url()

    return form_page(
        request,
        ApprovalForm(schedule.run, posted(request), signer=signed_in(request)),
        save,
        title=_("Approve the programme"),
        lead=f"{words.headline(schedule)} {words.coverage(schedule)}",
        button=_("Approve"),
        done=_("Approved. The calendar now follows these intervals."),
        section="intervals",
        cancel=schedule.get_absolute_url(),
    )
