"""The forms for invitations, accounts and API tokens."""

from typing import Any

from django import forms
from django.contrib.auth.forms import BaseUserCreationForm
from django.utils.translation import gettext_lazy as _

from riskweb.accounts.models import Invitation, User
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.accounts.sites import site_names
from riskweb.people.services import MAIL_FIELDS
from riskweb.web.forms import Checkboxes


class SiteLimitForm(forms.Form):
    """A base form with a tick box for each site in the scope `within`."""

    site_ids = forms.TypedMultipleChoiceField(
        label=_("Only these sites"),
        help_text=_("Tick none for no limit."),
        coerce=int,
        required=False,
        widget=Checkboxes,
    )

    def __init__(self, *args: Any, within: Scope = EVERYWHERE, **options: Any) -> None:
        super().__init__(*args, **options)
        field: Any = self.fields["site_ids"]
        field.choices = site_names(within).items()


class InvitationForm(SiteLimitForm, forms.ModelForm):
    class Meta:
        model = Invitation
        fields = ["name", "email", "role", "site_ids"]


class JoinForm(BaseUserCreationForm):
    """The form on which an invited person makes their account."""

    class Meta:
        model = User
        fields = ["name", "username"]


class UserForm(SiteLimitForm, forms.ModelForm):
    """The form on which an administrator changes someone's account."""

    class Meta:
        model = User
        fields = ["name", "role", "email", "is_active", "site_ids"]


class TiedUserForm(UserForm):
    """The same, for an account that is tied to the hospital's sign-in."""

    untie = forms.BooleanField(
        label=_("Untie it from the hospital’s sign-in"),
        help_text=_("To tie it to a new identity, then give them a password link."),
        required=False,
    )


class MailForm(forms.Form):
    """A person's own address and choice of mail. A new address takes their password."""

    def __init__(self, user: User, data: Any) -> None:
        super().__init__(data, initial={name: getattr(user, name) for name in MAIL_FIELDS})
        self._user = user
        self.fields |= forms.fields_for_model(User, MAIL_FIELDS)
        if user.has_usable_password():
            self.fields["password"] = forms.CharField(
                label=_("Your password"),
                help_text=_("Only to change the address, since password links go to it."),
                required=False,
                strip=False,
                widget=forms.PasswordInput,
            )
        self.order_fields(["email", "password"])

    def clean_password(self) -> str:
        password = self.cleaned_data["password"]
        if "email" in self.changed_data and not self._user.check_password(password):
            raise forms.ValidationError(_("Give your password to change the address."))
        return ""


class ForgottenForm(forms.Form):
    who = forms.CharField(label=_("Username or email address"), max_length=254)


class TokenForm(SiteLimitForm):
    name = forms.CharField(label=_("What it is for"), max_length=100)
    days = forms.IntegerField(
        label=_("Days until it expires"), min_value=1, max_value=730, initial=365
    )
    read_only = forms.BooleanField(label=_("It may only read"), required=False)
    field_order = ["name", "days", "read_only"]
