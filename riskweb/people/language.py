"""Choosing one's language, and noting the browser's."""

from typing import Any

from django.contrib.auth import signals
from django.contrib.auth.decorators import login_not_required
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_POST
from django.views.i18n import set_language

from riskweb.accounts.models import User
from riskweb.languages.choices import LANGUAGES, current_language


@login_not_required
@require_POST
def choose_language(request: HttpRequest) -> HttpResponse:
    """Keep the posted language with the account or, before sign-in, in a cookie, and go back."""
    response = set_language(request)
    chosen = request.POST.get("language")
    if request.user.is_authenticated:
        # On a shared workstation, the next person must not inherit it.
        response.cookies.clear()
        if chosen in dict(LANGUAGES):
            User.objects.filter(pk=request.user.pk).update(language=chosen)
    return response


@receiver(signals.user_logged_in)
def _note_browsers_language(user: User, **signal: Any) -> None:
    User.objects.filter(pk=user.pk).update(browser_language=current_language())
