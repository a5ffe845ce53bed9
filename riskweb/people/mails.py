"""The mails that bring a one-time link."""

from django.utils import timezone, translation
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from riskweb.accounts.models import Invitation
from riskweb.languages.choices import current_language
from riskweb.notices.services import queue_mail


def mail_link(invitation: Invitation) -> None:
    """Queue the mail with the invitation's link, if it has an address and mail is on."""
    # Someone new gets it in the language of whoever invites them.
    with translation.override(invitation.user.reads if invitation.user else current_language()):
        queue_mail(invitation.email, *_subject_and_text(invitation), invitation=invitation)


def _subject_and_text(invitation: Invitation) -> tuple[str, str]:
    if invitation.user:
        subject = _("choose a new password")
        text = _(
            "The link below sets a new password for the account “%(username)s”. It works once, "
            "until %(until)s. If you did not expect this, do nothing: your password stays."
        )
    else:
        subject = _("you are invited")
        text = _(
            "You are invited to RiskWeb, with the role “%(role)s”. The link below makes your "
            "account. It works once, until %(until)s."
        )
    facts = {
        "username": invitation.user and invitation.user.username,
        "role": invitation.get_role_display(),
        "until": date_format(timezone.localtime(invitation.expires_at), "ZONED_DATETIME_FORMAT"),
    }
    return subject, text % facts
