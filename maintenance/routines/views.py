"""The pages of routines: the list of types, one type's routines, and their forms."""

from typing import Any

import django_filters
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from devices.models import Device, DeviceType
from maintenance.models import Routine, RoutineTask
from maintenance.routines import services
from maintenance.routines.coverage import Coverage
from maintenance.routines.exchange import ROUTINES, export_routines
from maintenance.routines.forms import RoutineForm, TaskForm
from maintenance.routines.lookup import Routines
from riskweb.accounts.access import Actor, find, requires, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.documents.tables import download
from riskweb.history.services import history_of
from riskweb.web.forms import form_page, posted
from riskweb.web.lists import Filters, count_subquery, yes_or_no


class RoutineFilters(Filters):
    q = django_filters.CharFilter("name", "icontains", label=gettext_lazy("Search"), max_length=200)
    uncovered = yes_or_no(label=gettext_lazy("Leaves a serious failure mode"), method="by_gaps")

    shown = ("q", "uncovered")

    def by_gaps(self, types: Any, name: str, wanted: bool) -> Any:
        coverage = Coverage(types, signed_in(self.request))
        ids = [each.pk for each in types if coverage.uncovered(Routine(device_type=each))]
        return types.filter(pk__in=ids) if wanted else types.exclude(pk__in=ids)


def routine_list(request: HttpRequest) -> HttpResponseBase:
    """Show each type's routine in a line, those with most units first, or download them."""
    units = count_subquery(visible(request, Device.objects.active()), "device_type")
    types = DeviceType.objects.active().annotate(unit_count=units)
    filters = RoutineFilters.of(request, types.order_by("-unit_count", "name"))
    if extension := request.GET.get("export"):
        return download("routines", extension, ROUTINES.columns, export_routines(filters.qs))
    page = Paginator(filters.qs, 50).get_page(request.GET.get("page"))
    routines = Routines(page)
    coverage = Coverage(page, signed_in(request))
    rows = [
        (each, routines.work_of(each.pk, ""), coverage.uncovered(Routine(device_type=each)))
        for each in page
    ]
    context = {"filters": filters, "page": page, "rows": rows}
    return render(request, "maintenance/routines.html", context)


def routines_of(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a type's routine, and those of its models."""
    device_type = find(request, DeviceType, pk=pk)
    stored = list(device_type.routines.order_by("model_key").prefetch_related("tasks"))
    if not stored or stored[0].model:
        stored.insert(0, Routine(device_type=device_type))
    routines = Routines([device_type])
    coverage = Coverage([device_type], signed_in(request))
    shown = []
    for routine in stored:
        tasks = list(routine.tasks.all()) if routine.pk else []
        shown.append(
            {
                "routine": routine,
                "work": routines.work_of(pk, routine.model_key),
                "uncovered": coverage.uncovered(routine),
                "retired": [task for task in tasks if task.retired],
                "inherits": routine.model and all(task.retired for task in tasks),
            }
        )
    actor = Actor.of(request)
    can_edit = actor.can(Role.ENGINEER) and not actor.scope.is_limited and not device_type.retired
    context = {"type": device_type, "routines": shown, "can_edit": can_edit}
    return render(request, "maintenance/routines_of.html", context)


@requires(Role.ENGINEER, everywhere=True)
def edit_routine(request: HttpRequest, pk: int) -> HttpResponse:
    """Edit the type's own routine or, with `?routine=`, a model's. `?model=` adds a model's."""
    device_type = find(request, DeviceType, pk=pk)
    is_new_model = "model" in request.GET
    routine = Routine(device_type=device_type) if is_new_model else _routine(request, device_type)
    actor = Actor.of(request)

    def save(data: dict[str, Any]) -> Routine:
        if is_new_model:
            return services.add_model_routine(actor, device_type, data)
        stored = routine if routine.pk else None
        return services.save_routine(actor, stored, data | {"device_type": device_type})

    of_model = is_new_model or bool(routine.model)
    title = _("A routine for one model of %(name)s") if is_new_model else _("Routine of %(name)s")
    return form_page(
        request,
        RoutineForm(posted(request), routine, actor.scope, of_model=of_model),
        save,
        title=title % {"name": routine},
        lead=_("What you leave empty, the type’s routine gives.") if of_model else "",
        section="routines",
        cancel=reverse("routines-of", args=[pk]),
        changes=history_of(routine) if routine.pk else None,
    )


@requires(Role.ENGINEER, everywhere=True)
def new_task(request: HttpRequest, pk: int) -> HttpResponse:
    """Add a task to the type's own routine or, with `?routine=`, to a model's."""
    device_type = find(request, DeviceType, pk=pk)
    routine = _routine(request, device_type)
    actor = Actor.of(request)

    @transaction.atomic
    def save(data: dict[str, Any]) -> RoutineTask:
        stored = routine if routine.pk else services.routine_of_type(actor, device_type)
        return services.save_task(actor, None, data | {"routine": stored})

    return form_page(
        request,
        TaskForm(posted(request), device_type, initial={"modes": request.GET.getlist("mode")}),
        save,
        title=_("Add a task to %(name)s") % {"name": routine},
        section="routines",
        cancel=reverse("routines-of", args=[pk]),
    )


@requires(Role.ENGINEER, everywhere=True)
def edit_task(request: HttpRequest, pk: int) -> HttpResponse:
    task = find(request, RoutineTask, pk=pk)
    starter = _("This task is model-labelled. Check it against the service manual.")
    return form_page(
        request,
        TaskForm(posted(request), task.routine.device_type, instance=task),
        lambda data: services.save_task(Actor.of(request), task, data),
        title=_("Edit a task of %(name)s") % {"name": task.routine},
        lead=starter if task.is_starter else "",
        section="routines",
        cancel=task.get_absolute_url(),
        changes=history_of(task),
    )


def _routine(request: HttpRequest, device_type: DeviceType) -> Routine:
    """Return the routine that the address names, or else the type's own, which may be unsaved."""
    wanted = request.GET.get("routine", "")
    if wanted.isdecimal() and len(wanted) < 19:
        return find(request, device_type.routines, pk=wanted)
    return device_type.routines.filter(model="").first() or Routine(device_type=device_type)
