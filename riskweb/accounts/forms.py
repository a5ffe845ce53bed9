from django import forms
from django.contrib.auth.forms import BaseUserCreationForm
from django.utils.translation import gettext_lazy as _

from riskweb.accounts.models import Invitation, User


class InvitationForm(forms.ModelForm):
    class Meta:
        model = Invitation
        fields = ["name", "role"]


class JoinForm(BaseUserCreationForm):
    class Meta:
        model = User
        fields = ["name", "username"]


class UserForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ["name", "role", "is_active"]


class TokenForm(forms.Form):
    name = forms.CharField(label=_("What it is for"), max_length=100)
    days = forms.IntegerField(
        label=_("Days until it expires"), min_value=1, max_value=730, initial=365
    )
