"""The forms for invitations, accounts and API tokens."""

from typing import Any

from django import forms
from django.contrib.auth.forms import BaseUserCreationForm
from django.utils.translation import gettext_lazy as _

from riskweb.accounts.models import Invitation, User
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.accounts.sites import site_names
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
        fields = ["name", "role", "site_ids"]


class JoinForm(BaseUserCreationForm):
    """The form on which an invited person makes their account."""

    class Meta:
        model = User
        fields = ["name", "username"]


class UserForm(SiteLimitForm, forms.ModelForm):
    """The form on which an administrator changes someone's account."""

    class Meta:
        model = User
        fields = ["name", "role", "is_active", "site_ids"]


class TokenForm(SiteLimitForm):
    name = forms.CharField(label=_("What it is for"), max_length=100)
    days = forms.IntegerField(
        label=_("Days until it expires"), min_value=1, max_value=730, initial=365
    )
    read_only = forms.BooleanField(label=_("It may only read"), required=False)
    field_order = ["name", "days", "read_only"]
