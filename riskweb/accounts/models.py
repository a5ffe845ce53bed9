from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.db.models.functions import Lower
from django.utils.translation import gettext_lazy as _
from knox.models import AuthToken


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

    objects = Users()
    USERNAME_FIELD = "username"

    class Meta:
        ordering = ["username"]
        constraints = [
            models.UniqueConstraint(
                Lower("username"),
                name="username_in_any_case",
                violation_error_message=_("Someone already has this username."),
            )
        ]

    def __str__(self) -> str:
        return self.name or self.username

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
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name or self.get_role_display()


class Token(AuthToken):
    """An API token. Only its digest is stored."""

    name = models.CharField(_("name"), max_length=100)
