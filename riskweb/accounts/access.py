"""Who may do what: the same roles for pages, API and services."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any, Self

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRefresh
from rest_framework.permissions import SAFE_METHODS, BasePermission

from riskweb.accounts.models import Role, User

if TYPE_CHECKING:
    from rest_framework.request import Request
    from rest_framework.views import APIView

View = Callable[..., HttpResponse]


@dataclass(frozen=True)
class Actor:
    """Who makes a change and by which way. With no user it is the operator, who may do anything."""

    user: User | None
    via: str

    @classmethod
    def of(cls, request: "HttpRequest | Request", via: str = "page") -> Self:
        return cls(signed_in(request), via)

    @classmethod
    def command(cls) -> Self:
        return cls(None, "command")

    @property
    def signature(self) -> str:
        """As it stands under a decision, whatever becomes of the account."""
        if self.user is None:
            return _("The operator")
        return f"{self.user.name} ({self.user.username})" if self.user.name else self.user.username

    def can(self, role: Role) -> bool:
        return self.user is None or self.user.has_role(role)

    def require(self, role: Role) -> None:
        if not self.can(role):
            raise PermissionDenied(_("This needs the role “%(role)s”.") % {"role": role.label})


def signed_in(request: "HttpRequest | Request") -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def requires(role: Role) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def checked(request: HttpRequest, **arguments: Any) -> HttpResponse:
            Actor.of(request).require(role)
            return view(request, **arguments)

        return checked

    return decorate


class HasRole(BasePermission):
    """Anyone signed in reads. Writing takes the view's `write_role`."""

    def has_permission(self, request: "Request", view: "APIView") -> bool:
        if not request.user.is_authenticated:
            return False
        if request.method not in SAFE_METHODS:
            Actor.of(request).require(getattr(view, "write_role", Role.VIEWER))
        return True


class SignInMiddleware(LoginRequiredMiddleware):
    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> Any:
        if "HX-Request" in request.headers:
            # Otherwise the sign-in page would be swapped into part of the open page.
            return HttpResponseClientRefresh()
        return super().handle_no_permission(request, view_func)
