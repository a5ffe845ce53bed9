"""The administrator's pages for mail, webhooks and the outbox."""

from typing import Any

from django import forms
from django.conf import settings
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from riskweb.accounts.access import Actor, find, requires
from riskweb.accounts.models import Role
from riskweb.history.services import history_of
from riskweb.notices import services
from riskweb.notices.models import Delivery, DeliveryState, Webhook, WebhookEvent
from riskweb.web.forms import Checkboxes, form_page, posted, posted_ids, run_button_action, submit


class WebhookForm(forms.Form):
    url = forms.CharField(label=gettext_lazy("Address"), max_length=500)
    events = forms.MultipleChoiceField(
        label=gettext_lazy("Call it when"),
        choices=WebhookEvent.choices,
        initial=WebhookEvent.values,
        widget=Checkboxes,
    )


@requires(Role.ADMINISTRATOR)
@never_cache
def notices(request: HttpRequest) -> HttpResponse:
    """Show whether mail and webhooks work, and add a webhook from the posted form."""
    form = WebhookForm(posted(request))
    added = submit(form, lambda data: services.save_webhook(Actor.of(request), None, data))
    deliveries = Delivery.objects.select_related("webhook").defer("body")
    context = {
        "form": WebhookForm() if added else form,
        "added": added,
        "mail_server": settings.SENDS_MAIL and f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}",
        "hosts": settings.WEBHOOK_HOSTS,
        "webhooks": Webhook.objects.all(),
        "failing": deliveries.exclude(state=DeliveryState.SENT).exclude(last_error="").count(),
        "page": Paginator(deliveries, 30).get_page(request.GET.get("page")),
    }
    return render(request, "notices/notices.html", context)


@requires(Role.ADMINISTRATOR)
def edit_webhook(request: HttpRequest, pk: int) -> HttpResponse:
    webhook = find(request, Webhook, pk=pk)
    form = WebhookForm(posted(request), initial=vars(webhook))
    form.fields |= forms.fields_for_model(Webhook, ["is_active"])

    def save(data: dict[str, Any]) -> str:
        services.save_webhook(Actor.of(request), webhook, data)
        return reverse("notices")

    return form_page(
        request,
        form,
        save,
        title=_("Webhook to %(host)s") % {"host": webhook},
        section="notices",
        cancel=reverse("notices"),
        changes=history_of(webhook),
    )


@requires(Role.ADMINISTRATOR)
@require_POST
def remove_webhook(request: HttpRequest, pk: int) -> HttpResponse:
    webhook = find(request, Webhook, pk=pk)
    run_button_action(
        request, lambda: services.remove_webhook(Actor.of(request), webhook), _("Removed.")
    )
    return redirect("notices")


@requires(Role.ADMINISTRATOR)
@require_POST
def send_test(request: HttpRequest) -> HttpResponse:
    """Queue a test of the posted webhook or, without one, of mail."""
    webhook = Webhook.objects.filter(pk__in=posted_ids(request, "webhook")).first()
    done = _("The test is in the outbox. Reload this page to see how it went.")
    run_button_action(request, lambda: services.send_test(Actor.of(request), webhook), done)
    return redirect("notices")


@requires(Role.ADMINISTRATOR)
@require_POST
def try_again(request: HttpRequest) -> HttpResponse:
    done = _("They are being tried again. Reload this page to see how it went.")
    run_button_action(request, lambda: services.try_again(Actor.of(request)), done)
    return redirect("notices")
