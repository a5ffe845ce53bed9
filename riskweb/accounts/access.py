"""Who may do what: the same roles for pages, API and services."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any, Self, TypeVar

from django.core.exceptions import PermissionDenied
from django.db.models import Manager, Model, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from rest_framework.permissions import SAFE_METHODS, BasePermission

from riskweb import logs
from riskweb.accounts.models import Role, User
from riskweb.accounts.scope import EVERYWHERE, Rows, Scope

if TYPE_CHECKING:
    from rest_framework.request import Request
    from rest_framework.views import APIView

View = Callable[..., HttpResponseBase]
M = TypeVar("M", bound=Model)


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

    @property
    def scope(self) -> Scope:
        return self.user.scope if self.user else EVERYWHERE

    def can(self, role: Role) -> bool:
        return self.user is None or self.user.has_role(role)

    def require(self, role: Role, *, of: Any = None) -> None:
        """With `of`, that record's sites must all be the actor's."""
        if not self.can(role):
            raise PermissionDenied(_("This needs the role “%(role)s”.") % {"role": role.label})
        if of is not None and not self.scope.owns(of):
            raise PermissionDenied(_("This also concerns sites other than yours."))

    def require_everywhere(self, role: Role) -> None:
        self.require(role)
        if self.scope.is_limited:
            raise PermissionDenied(_("This concerns every site, and you are limited to some."))

    def require_visible(self, record: Model) -> None:
        if not self.scope.shows(record):
            raise PermissionDenied(_("This belongs to a site other than yours."))


def signed_in(request: "HttpRequest | Request") -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    logs.context.get({})["user"] = request.user.username
    return request.user


def visible(request: "HttpRequest | Request", rows: Rows) -> Rows:
    return signed_in(request).scope.narrow(rows)


def find(
    request: "HttpRequest | Request", among: type[M] | Manager[M] | QuerySet[M], **which: Any
) -> M:
    """The record, or a 404: another site's is as good as not there."""
    rows = among._default_manager.all() if isinstance(among, type) else among.all()
    return get_object_or_404(visible(request, rows), **which)


def find_managed(
    request: HttpRequest, among: type[M] | Manager[M] | QuerySet[M], **which: Any
) -> M:
    """One that this manager may change."""
    record = find(request, among, **which)
    Actor.of(request).require(Role.MANAGER, of=record)
    return record


def rights(user: Any, over: Any = None) -> dict[str, bool]:
    """For templates, by role. With `over`, a manager counts as one only if they own that record."""
    can = {role.value: isinstance(user, User) and user.has_role(role) for role in Role}
    can["manage_all"] = can[Role.MANAGER] and not user.scope.is_limited
    can[Role.MANAGER.value] = can[Role.MANAGER] and (over is None or user.scope.owns(over))
    return can


def requires(role: Role, *, everywhere: bool = False) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def checked(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
            actor = Actor.of(request)
            (actor.require_everywhere if everywhere else actor.require)(role)
            return view(request, **arguments)

        return checked

    return decorate


class HasRole(BasePermission):
    """Reading takes the view's `read_role` and writing its `write_role`."""

    def has_permission(self, request: "Request", view: "APIView") -> bool:
        if not request.user.is_authenticated:
            return False
        actor = Actor.of(request)
        actor.require(least := getattr(view, "read_role", Role.VIEWER))
        if least == Role.ADMINISTRATOR:
            actor.require_everywhere(least)
        if request.method not in SAFE_METHODS:
            if getattr(request.auth, "read_only", False):
                raise PermissionDenied(_("This token is read-only."))
            actor.require(getattr(view, "write_role", Role.VIEWER))
        return True
