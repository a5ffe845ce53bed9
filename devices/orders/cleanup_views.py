"""The pages that settle many work orders at once: causes, unlisted devices and catch-all tags."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from devices.models import CauseClass, Device
from devices.models.orders import NO_FAILURE
from devices.orders.catch_alls import count_for_type
from devices.orders.causes import causes, classify_causes
from devices.orders.unlisted import retire_unlisted
from riskweb.accounts.access import Actor, find, requires
from riskweb.accounts.models import Role
from riskweb.languages.numbers import local_number
from riskweb.web.forms import posted_entries, run_button_action


@requires(Role.ENGINEER, everywhere=True)
def cause_list(request: HttpRequest) -> HttpResponse:
    """Show the causes that the orders give, and save what a person says each comes to."""
    all_causes = causes()
    if request.method == "POST":
        chosen = posted_entries(request, "cause:")
        answers = {
            cause.text: chosen[cause.key]
            for cause in all_causes
            if chosen.get(cause.key) in CauseClass.values
        }
        changed = classify_causes(Actor.of(request), answers)
        messages.success(
            request, _("Saved. Orders changed: %(count)s.") % {"count": local_number(changed)}
        )
        return redirect(request.get_full_path())
    labels = dict(CauseClass.choices)
    page = Paginator(all_causes, 30).get_page(request.GET.get("page"))
    unclassed = [cause for cause in all_causes if not cause.cause_class]
    context = {
        "page": page,
        "rows": [(cause, labels.get(cause.suggestion)) for cause in page],
        "classes": CauseClass.choices,
        "no_failure": NO_FAILURE,
        "open_causes": len(unclassed),
        "open_orders": sum(cause.orders for cause in unclassed),
    }
    return render(request, "orders/causes.html", context)


@requires(Role.ENGINEER, everywhere=True)
@require_POST
def retire_unlisted_devices(request: HttpRequest) -> HttpResponse:
    devices, orders = retire_unlisted(Actor.of(request), recent_too="recent_too" in request.POST)
    message = _("Retired devices added: %(devices)s. Orders that joined them: %(orders)s.")
    messages.success(
        request, message % {"devices": local_number(devices), "orders": local_number(orders)}
    )
    return redirect("waiting-orders")


@requires(Role.ENGINEER, everywhere=True)
@require_POST
def count_repairs_for_type(request: HttpRequest, pk: int) -> HttpResponse:
    device = find(request, Device, pk=pk)
    run_button_action(
        request,
        lambda: count_for_type(Actor.of(request), device),
        _("Its repairs now count for its type."),
    )
    return redirect("waiting-orders")
