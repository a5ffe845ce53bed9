"""The pages for listing and editing failure modes."""

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from devices.models import FailureMode
from devices.modes.exchange import FAILURE_MODES, export_modes
from devices.modes.lists import ModeFilters, ModeTable
from devices.modes.services import TEXTS, save_mode
from riskweb.accounts.access import Actor, find, requires
from riskweb.accounts.models import Role
from riskweb.documents.tables import download
from riskweb.history.services import history_of
from riskweb.web.forms import LibraryTextsForm, form_page, posted
from riskweb.web.lists import paged_table


class ModeForm(LibraryTextsForm):
    library_fields = ("name", "cause", "effect", "controls")

    class Meta:
        model = FailureMode
        fields = ["device_type", "name", *TEXTS, "retired"]
        widgets = dict.fromkeys(TEXTS, forms.Textarea({"rows": 2}))


def mode_list(request: HttpRequest) -> HttpResponseBase:
    """Show the filtered failure modes, or download them if `export` names a format."""
    modes = FailureMode.objects.filter(device_type__retired=False).select_related("device_type")
    filters = ModeFilters.of(request, modes.order_by("device_type__name", "pk"))
    if extension := request.GET.get("export"):
        return download("failure-modes", extension, FAILURE_MODES.columns, export_modes(filters.qs))
    context = {"filters": filters, "table": paged_table(request, ModeTable, filters.qs)}
    return render(request, "modes/list.html", context)


@requires(Role.ENGINEER)
def edit_mode(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Edit a failure mode, or add one if there is no id."""
    Actor.of(request).require_shared()
    mode = find(request, FailureMode, pk=pk) if pk else None
    if mode:
        form = ModeForm(posted(request), instance=mode)
        del form.fields["device_type"]
        title = _("Edit a failure mode of %(type)s") % {"type": mode.device_type}
    else:
        form = ModeForm(posted(request), initial={"device_type": request.GET.get("device_type")})
        del form.fields["retired"]
        title = _("Add a failure mode")
    return form_page(
        request,
        form,
        lambda data: save_mode(Actor.of(request), mode, data),
        title=title,
        section="modes",
        cancel=mode.get_absolute_url() if mode else reverse("modes"),
        changes=history_of(mode) if mode else None,
    )
