"""Accounts, their invitations and their API tokens."""

from typing import Any

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Lower
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _
from knox.models import AuthToken

from riskweb.accounts.scope import EVERYWHERE, HIDDEN_FROM_SITES, SHARED_BY_ALL_SITES, Scope
from riskweb.languages.choices import ENGLISH


class Role(models.TextChoices):
    """Each role can do all that the ones before it can."""

    VIEWER = "viewer", _("Viewer")
    ENGINEER = "engineer", _("Engineer")
    MANAGER = "manager", _("Manager")
    ADMINISTRATOR = "administrator", _("Administrator")


ROLE_HELP = _(
    "A viewer reads. An engineer also rates and edits devices. A manager also runs assessments "
    "and edits types. An administrator also manages people."
)


def _site_ids() -> Any:
    """Return a field for the ids of someone's sites, where an empty list means no limit."""
    # No foreign keys, since sites belong to an app above this one.
    return models.JSONField(_("sites"), default=list, blank=True)


def _check_limits(holder: "User | Invitation") -> None:
    if holder.role == Role.ADMINISTRATOR and holder.site_ids:
        raise ValidationError({"site_ids": _("An administrator cannot be limited to sites.")})


class Users(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        # Tablets capitalise the first letter.
        return self.get(username__iexact=username)


class User(AbstractBaseUser):
    username = models.CharField(
        _("username"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()]
    )
    name = models.CharField(_("name"), max_length=150, blank=True)
    role = models.CharField(
        _("role"), max_length=20, choices=Role, default=Role.VIEWER, help_text=ROLE_HELP
    )
    is_active = models.BooleanField(_("may sign in"), default=True)
    site_ids = _site_ids()
    oidc_subject = models.CharField(max_length=800, blank=True, editable=False)
    """The issuer and the subject by which the hospital's sign-in knows them."""

    email = models.EmailField(_("email address"), blank=True, default="")
    mails_alerts = models.BooleanField(
        _("mail each new alert"), default=True, help_text=_("For engineers and managers.")
    )
    mails_due_list = models.BooleanField(_("mail a weekly list of what is due"), default=False)
    language = models.CharField(max_length=10, blank=True, default="", editable=False)
    """The one that they have chosen. Empty means their browser's."""
    browser_language = models.CharField(max_length=10, blank=True, default="", editable=False)
    """Their browser's when they last signed in."""

    limit = EVERYWHERE
    """A further site limit, set by the token or the import through which they are acting."""

    objects = Users()
    USERNAME_FIELD = "username"

    at_sites = SHARED_BY_ALL_SITES

    class Meta:
        verbose_name = _("user")
        ordering = ["username"]
        constraints = [
            models.UniqueConstraint(
                Lower("username"),
                name="username_in_any_case",
                violation_error_message=_("Someone already has this username."),
            ),
            models.UniqueConstraint(
                fields=["oidc_subject"],
                condition=~models.Q(oidc_subject=""),
                name="one_account_each",
            ),
        ]

    def __str__(self) -> str:
        return self.name or self.username

    @property
    def scope(self) -> Scope:
        return Scope.of(self.site_ids) & self.limit

    @property
    def reads(self) -> str:
        """The language for what reaches them outside a page, such as mail."""
        return self.language or self.browser_language or ENGLISH

    def clean(self) -> None:
        _check_limits(self)

    def has_role(self, role: Role) -> bool:
        return self.is_active and Role.values.index(self.role) >= Role.values.index(role)


class Invitation(models.Model):
    """A one-time link that makes an account or, with `user`, sets a new password for one."""

    digest = models.CharField(max_length=64, unique=True)
    name = models.CharField(_("name"), max_length=150, blank=True)
    role = models.CharField(
        _("role"), max_length=20, choices=Role, default=Role.ENGINEER, help_text=ROLE_HELP
    )
    user = models.ForeignKey(User, models.CASCADE, null=True, blank=True)
    site_ids = _site_ids()
    expires_at = models.DateTimeField()
    email = models.EmailField(_("email address"), blank=True, default="")

    at_sites = HIDDEN_FROM_SITES

    def clean(self) -> None:
        _check_limits(self)

    def __str__(self) -> str:
        return self.name or self.get_role_display()

    @property
    def mailed_secret(self) -> str:
        """The secret of its link in a mail. It takes the secret key, so no backup gives it away."""
        signature = salted_hmac("riskweb.invitation", self.digest, algorithm="sha256")
        return f"{self.pk}-{signature.hexdigest()[:40]}"


class Token(AuthToken):
    """An API token. Only its digest is stored."""

    name = models.CharField(_("name"), max_length=100)
    read_only = models.BooleanField(_("read-only"), default=False)
    site_ids = _site_ids()

    at_sites = SHARED_BY_ALL_SITES  # Its views show people their own tokens only.
