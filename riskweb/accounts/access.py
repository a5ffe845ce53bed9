"""Who may do what: the same roles for pages, API and services."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any, Self, TypeVar

from django.conf import settings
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
        """Return the signed-in user of a request as an actor."""
        return cls(signed_in(request), via)

    @classmethod
    def command(cls) -> Self:
        """Return the operator, who runs commands on the server."""
        return cls(None, "command")

    @property
    def signature(self) -> str:
        """The name to store with a decision, so that it stays whatever becomes of the account."""
        if self.user is None:
            return _("The operator")
        return f"{self.user.name} ({self.user.username})" if self.user.name else self.user.username

    @property
    def scope(self) -> Scope:
        return self.user.scope if self.user else EVERYWHERE

    def can(self, role: Role) -> bool:
        return self.user is None or self.user.has_role(role)

    def require(self, role: Role, *, of: Any = None) -> None:
        """Raise PermissionDenied unless the actor has the role, and all the sites of `of`."""
        if not self.can(role):
            raise PermissionDenied(_("This needs the role “%(role)s”.") % {"role": role.label})
        if of is not None and not self.scope.owns(of):
            raise PermissionDenied(_("This also concerns sites other than yours."))

    def require_everywhere(self, role: Role) -> None:
        """Raise PermissionDenied unless the actor has the role and is not limited to sites."""
        self.require(role)
        if self.scope.is_limited:
            raise PermissionDenied(_("This concerns every site, and you are limited to some."))

    def require_shared(self) -> None:
        """Raise PermissionDenied unless the actor may change the records that all sites share."""
        if settings.LOCKS_SHARED_RECORDS:
            self.require_everywhere(Role.ENGINEER)
        else:
            self.require(Role.ENGINEER)

    def require_visible(self, record: Model) -> None:
        """Raise PermissionDenied unless the record is at the actor's sites."""
        if not self.scope.shows(record):
            raise PermissionDenied(_("This belongs to a site other than yours."))


def signed_in(request: "HttpRequest | Request") -> User:
    """Return the request's user, and name them in its log lines. Raise if nobody is signed in."""
    if not isinstance(request.user, User):
        raise PermissionDenied
    logs.context.get({})["user"] = request.user.username
    return request.user


def visible(request: "HttpRequest | Request", rows: Rows) -> Rows:
    """Return only the rows at the sites of the request's user."""
    return signed_in(request).scope.narrow(rows)


def find(
    request: "HttpRequest | Request", among: type[M] | Manager[M] | QuerySet[M], **which: Any
) -> M:
    """Return the matching record, or raise 404. A record of another site counts as missing."""
    rows = among._default_manager.all() if isinstance(among, type) else among.all()
    return get_object_or_404(visible(request, rows), **which)


def find_managed(
    request: HttpRequest, among: type[M] | Manager[M] | QuerySet[M], **which: Any
) -> M:
    """Return the matching record if the user is a manager of all its sites.

    Raise 404 if they cannot see it, and PermissionDenied if they can see but not manage it.
    """
    record = find(request, among, **which)
    Actor.of(request).require(Role.MANAGER, of=record)
    return record


def rights(user: Any, over: Any = None) -> dict[str, bool]:
    """Return for templates whether the user has each role, and whether they can `manage_all` sites.

    With `over`, a manager counts as one only if all the sites of that record are theirs.
    """
    can = {role.value: isinstance(user, User) and user.has_role(role) for role in Role}
    is_manager = can[Role.MANAGER]
    is_locked = settings.LOCKS_SHARED_RECORDS and can[Role.ENGINEER] and user.scope.is_limited
    can["edit_shared"] = can[Role.ENGINEER] and not is_locked
    can["manage_all"] = is_manager and not user.scope.is_limited
    can[Role.MANAGER.value] = is_manager and (over is None or user.scope.owns(over))
    return can


def requires(role: Role, *, everywhere: bool = False) -> Callable[[View], View]:
    """Return a decorator that keeps a view for this role; with `everywhere`, without site limit."""

    def decorate(view: View) -> View:
        @wraps(view)
        def checked(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
            actor = Actor.of(request)
            if everywhere:
                actor.require_everywhere(role)
            else:
                actor.require(role)
            return view(request, **arguments)

        return checked

    return decorate


class HasRole(BasePermission):
    """The API's permission: reading takes a view's `read_role`, and writing its `write_role`."""

    def has_permission(self, request: "Request", view: "APIView") -> bool:
        if not request.user.is_authenticated:
            return False
        actor = Actor.of(request)
        read_role = getattr(view, "read_role", Role.VIEWER)
        actor.require(read_role)
        if read_role == Role.ADMINISTRATOR:
            # An administrator has no site limit, but their token may have one.
            actor.require_everywhere(read_role)
        if request.method not in SAFE_METHODS:
            if getattr(request.auth, "read_only", False):
                raise PermissionDenied(_("This token is read-only."))
            actor.require(getattr(view, "write_role", Role.VIEWER))
        return True
