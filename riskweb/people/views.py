"""The pages for joining by a link, for one's own account and for managing people."""

import secrets
from typing import Any

from django.conf import settings
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from riskweb.accounts.access import Actor, requires, signed_in
from riskweb.accounts.models import Invitation, Role, Token, User
from riskweb.history.events import Action, note_event
from riskweb.history.services import history_of
from riskweb.people import services
from riskweb.people.forms import (
    ForgottenForm,
    InvitationForm,
    JoinForm,
    MailForm,
    TiedUserForm,
    TokenForm,
    UserForm,
)
from riskweb.people.oidc import LINK_SECRET
from riskweb.people.oidc_accounts import INVITATION
from riskweb.web.forms import form_page, posted, run_button_action, submit


@login_not_required
@never_cache
def join(request: HttpRequest, secret: str) -> HttpResponse:
    """Let the holder of a one-time link make an account or renew a password, and sign them in."""
    invitation = services.find_invitation(secret)
    if invitation is None:
        return render(request, "accounts/join.html", status=410)
    if settings.OIDC_ISSUER:
        # The person may go on to the hospital's sign-in, which then uses up the invitation.
        request.session[INVITATION] = invitation.pk
    form: BaseForm
    if invitation.user:
        form = SetPasswordForm(invitation.user, posted(request))
        user = submit(
            form, lambda data: services.accept_invitation(invitation, data["new_password1"])
        )
    else:
        form = JoinForm(posted(request), initial={"name": invitation.name})
        user = submit(
            form,
            lambda data: services.accept_invitation(
                invitation, data["password1"], username=data["username"], name=data["name"]
            ),
        )
    if user:
        login(request, user, "django.contrib.auth.backends.ModelBackend")
        return redirect("dashboard")
    return render(request, "accounts/join.html", {"form": form, "invitation": invitation})


@login_not_required
@never_cache
def forgotten_password(request: HttpRequest) -> HttpResponse:
    """Mail a password link. The page is the same whether or not there is such an account."""
    form = ForgottenForm(posted(request))
    if form.is_valid():
        services.mail_password_links(form.cleaned_data["who"])
    return render(request, "accounts/forgotten.html", {"form": form, "asked": form.is_valid()})


@requires(Role.ADMINISTRATOR)
@never_cache
def people(request: HttpRequest) -> HttpResponse:
    """List accounts, invitations and tokens, and make an invitation from the posted form."""
    form = InvitationForm(posted(request))
    path = submit(form, lambda data: services.invite(Actor.of(request), **data))
    email = form.cleaned_data["email"] if path else ""
    return _people_page(request, InvitationForm() if path else form, path, email)


def _people_page(
    request: HttpRequest, form: InvitationForm, path: str | None, email: str
) -> HttpResponse:
    """Render the people page. `path` is that of a link just made, to be shown this once."""
    context = {
        "form": form,
        "link": request.build_absolute_uri(path) if path else None,
        "mailed_to": email if settings.SENDS_MAIL else "",
        "days": services.INVITATION_DAYS,
        "people": User.objects.order_by("-is_active", "username"),
        "tokens": Token.objects.select_related("user").order_by("created"),
        "invitations": services.open_invitations(),
    }
    return render(request, "accounts/people.html", context)


@requires(Role.ADMINISTRATOR)
def edit_person(request: HttpRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)

    def save_person(values: dict[str, Any]) -> str:
        services.save_user(Actor.of(request), person, values)
        return reverse("people")

    return form_page(
        request,
        (TiedUserForm if person.oidc_subject else UserForm)(posted(request), instance=person),
        save_person,
        title=str(person),
        section="people",
        cancel=reverse("people"),
        changes=history_of(person),
    )


@requires(Role.ADMINISTRATOR)
@require_POST
@never_cache
def reset_password(request: HttpRequest, pk: int) -> HttpResponse:
    """Make a link that renews this person's password, and show it on the people page."""
    person = get_object_or_404(User, pk=pk)
    path = run_button_action(request, lambda: services.invite_to_reset(Actor.of(request), person))
    return _people_page(request, InvitationForm(), path, person.email)


@requires(Role.ADMINISTRATOR)
@require_POST
def withdraw_invitation(request: HttpRequest, pk: int) -> HttpResponse:
    invitation = get_object_or_404(Invitation, pk=pk)
    run_button_action(
        request,
        lambda: services.withdraw_invitation(Actor.of(request), invitation),
        _("Link withdrawn."),
    )
    return redirect("people")


@never_cache
def account(request: HttpRequest) -> HttpResponse:
    """Show one's own account and tokens, and make a token from the posted form."""
    user = signed_in(request)
    form = TokenForm(posted(request), within=user.scope)
    token = submit(form, lambda data: services.create_token(user, **data))
    link_secret = ""
    if settings.OIDC_ISSUER:
        link_secret = request.session.setdefault(LINK_SECRET, secrets.token_urlsafe())
    context = {
        "form": TokenForm(within=user.scope) if token else form,
        "new_token": token,
        "link_secret": link_secret,
        "tokens": Token.objects.filter(user=user).order_by("created"),
    }
    return render(request, "accounts/account.html", context)


@require_POST
def revoke_token(request: HttpRequest, token_key: str) -> HttpResponse:
    """Revoke a token, and go back to the page that held the button."""
    run_button_action(
        request, lambda: services.revoke_token(signed_in(request), token_key), _("Token revoked.")
    )
    return redirect("people" if "people" in request.POST else "account")


def choose_mail(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)

    def save_choices(values: dict[str, Any]) -> str:
        services.save_mail_choices(user, values)
        return reverse("account")

    return form_page(
        request,
        MailForm(user, posted(request)),
        save_choices,
        title=_("Your mail"),
        lead="" if settings.SENDS_MAIL else _("None is sent until an administrator turns mail on."),
        section="account",
        cancel=reverse("account"),
    )


def change_password(request: HttpRequest) -> HttpResponse:
    form = PasswordChangeForm(signed_in(request), posted(request))

    def save_password(data: object) -> str:
        update_session_auth_hash(request, form.save())
        note_event(Action.PASSWORD_CHANGED, signed_in(request))
        return reverse("account")

    return form_page(
        request, form, save_password, title=_("Change password"), cancel=reverse("account")
    )
