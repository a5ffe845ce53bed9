"""The pages for listing, editing, splitting and merging device types."""

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from devices.models import DeviceType
from devices.types import services
from devices.types.exchange import TYPES, export_types
from devices.types.forms import MergeForm, SplitForm, TypeForm
from devices.types.lists import TypeFilters, TypeTable, with_counts
from riskweb.accounts.access import Actor, find, requires, signed_in
from riskweb.accounts.models import Role
from riskweb.documents.tables import download
from riskweb.history.services import history_of
from riskweb.web.forms import form_page, labelled_values, posted
from riskweb.web.lists import paged_table

_ABOUT_VISITS = ("inspection_interval_months", "manufacturer_interval_months", "inspection_hours")


def type_list(request: HttpRequest) -> HttpResponseBase:
    """Show the types that pass the filters, or with `?export=` download them."""
    types = with_counts(signed_in(request).scope).order_by("retired", "-unit_count", "name")
    filters = TypeFilters.of(request, types)
    if extension := request.GET.get("export"):
        shown = DeviceType.objects.filter(pk__in=filters.qs.values("pk"))
        return download("types", extension, TYPES.columns, export_types(shown))
    context = {"filters": filters, "table": paged_table(request, TypeTable, filters.qs)}
    return render(request, "types/list.html", context)


def type_page(request: HttpRequest, pk: int) -> HttpResponse:
    device_type = find(request, with_counts(signed_in(request).scope), pk=pk)
    context = {
        "type": device_type,
        "visits": labelled_values(device_type, _ABOUT_VISITS),
        "modes": device_type.modes.order_by("retired", "pk"),
        "aliases": device_type.aliases.exclude(text=device_type.name),
        "changes": history_of(device_type),
    }
    return render(request, "types/type.html", context)


@requires(Role.MANAGER, everywhere=True)
def edit_type(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Edit a type, or add one if there is no id."""
    device_type = find(request, DeviceType, pk=pk) if pk else None
    initial = {} if pk else {"name": request.GET.get("name", "")}
    return form_page(
        request,
        TypeForm(posted(request), instance=device_type, initial=initial),
        lambda data: services.save_type(Actor.of(request), device_type, data),
        title=_("Edit %(name)s") % {"name": device_type} if pk else _("Add a device type"),
        section="types",
        cancel=device_type.get_absolute_url() if device_type else reverse("types"),
    )


@requires(Role.MANAGER, everywhere=True)
def split_type(request: HttpRequest, pk: int) -> HttpResponse:
    source = find(request, DeviceType, pk=pk)
    return form_page(
        request,
        SplitForm(source, posted(request)),
        lambda data: services.split_type(Actor.of(request), source, **data),
        title=_("Split %(name)s") % {"name": source},
        lead=_("The new type starts with a copy of this one’s failure modes and ratings."),
        button=_("Split"),
        section="types",
        cancel=source.get_absolute_url(),
    )


@requires(Role.MANAGER, everywhere=True)
def merge_type(request: HttpRequest, pk: int) -> HttpResponse:
    source = find(request, DeviceType, pk=pk)
    return form_page(
        request,
        MergeForm(posted(request)),
        lambda data: services.merge_types(Actor.of(request), source, **data),
        title=_("Merge %(name)s") % {"name": source},
        lead=_("Its devices, names, failure modes and ratings move to the other type."),
        button=_("Merge"),
        done=_("Merged."),
        section="types",
        cancel=source.get_absolute_url(),
    )
