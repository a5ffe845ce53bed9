import secrets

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
from riskweb.people.forms import InvitationForm, JoinForm, TokenForm, UserForm
from riskweb.people.oidc import INVITATION, LINK_SECRET
from riskweb.web.forms import form_page, posted, run_button_action, submit


@login_not_required
@never_cache
def join(request: HttpRequest, secret: str) -> HttpResponse:
    invitation = services.find_invitation(secret)
    if invitation is None:
        return render(request, "accounts/join.html", status=410)
    if settings.OIDC_ISSUER:
        request.session[INVITATION] = invitation.pk
    form: BaseForm
    if invitation.user:
        form = SetPasswordForm(invitation.user, posted(request))
        user = submit(form, lambda data: services.accept(invitation, data["new_password1"]))
    else:
        form = JoinForm(posted(request), initial={"name": invitation.name})
        user = submit(
            form,
            lambda data: services.accept(
                invitation, data["password1"], username=data["username"], name=data["name"]
            ),
        )
    if user:
        login(request, user, "django.contrib.auth.backends.ModelBackend")
        return redirect("dashboard")
    return render(request, "accounts/join.html", {"form": form, "invitation": invitation})


@requires(Role.ADMINISTRATOR)
@never_cache
def people(request: HttpRequest) -> HttpResponse:
    form = InvitationForm(posted(request))
    path = submit(form, lambda data: services.invite(Actor.of(request), **data))
    return _people_page(request, InvitationForm() if path else form, path)


def _people_page(request: HttpRequest, form: InvitationForm, path: str | None) -> HttpResponse:
    context = {
        "form": form,
        "link": path and request.build_absolute_uri(path),
        "days": services.INVITATION_DAYS,
        "people": User.objects.order_by("-is_active", "username"),
        "tokens": Token.objects.select_related("user").order_by("created"),
        "invitations": services.open_invitations(),
    }
    return render(request, "accounts/people.html", context)


@requires(Role.ADMINISTRATOR)
def edit_person(request: HttpRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    return form_page(
        request,
        UserForm(posted(request), instance=person),
        lambda data: services.save_user(Actor.of(request), person, data) and reverse("people"),
        title=str(person),
        section="people",
        cancel=reverse("people"),
        changes=history_of(person),
    )


@requires(Role.ADMINISTRATOR)
@require_POST
@never_cache
def reset_password(request: HttpRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    path = run_button_action(request, lambda: services.invite_to_reset(Actor.of(request), person))
    return _people_page(request, InvitationForm(), path)


@requires(Role.ADMINISTRATOR)
@require_POST
def withdraw_invitation(request: HttpRequest, pk: int) -> HttpResponse:
    invitation = get_object_or_404(Invitation, pk=pk)
    run_button_action(
        request, lambda: services.withdraw(Actor.of(request), invitation), _("Link withdrawn.")
    )
    return redirect("people")


@never_cache
def account(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    form = TokenForm(posted(request), within=user.scope)
    token = submit(form, lambda data: services.create_token(user, **data))
    context = {
        "form": TokenForm(within=user.scope) if token else form,
        "new_token": token,
        "link_secret": settings.OIDC_ISSUER
        and request.session.setdefault(LINK_SECRET, secrets.token_urlsafe()),
        "tokens": Token.objects.filter(user=user).order_by("created"),
    }
    return render(request, "accounts/account.html", context)


@require_POST
def revoke_token(request: HttpRequest, token_key: str) -> HttpResponse:
    run_button_action(
        request, lambda: services.revoke_token(signed_in(request), token_key), _("Token revoked.")
    )
    return redirect("people" if "people" in request.POST else "account")


def change_password(request: HttpRequest) -> HttpResponse:
    form = PasswordChangeForm(signed_in(request), posted(request))

    def change(data: object) -> str:
        update_session_auth_hash(request, form.save())
        note_event(Action.PASSWORD_CHANGED, signed_in(request))
        return reverse("account")

    return form_page(request, form, change, title=_("Change password"), cancel=reverse("account"))
