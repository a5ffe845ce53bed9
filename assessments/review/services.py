"""Opening the review, and commenting in it."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_noop

from assessments.models import Assessment, Comment, Subject
from assessments.ratings.blind import STILL_BLIND
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.history.services import build_change
from riskweb.text import tidy_lines


@transaction.atomic
def open_review(actor: Actor, assessment: Assessment) -> Assessment:
    """End the blind rating, for good: what has been seen cannot be unseen."""
    actor.require(Role.MANAGER, of=assessment)
    # The update matches no row if the review is open already, so the history notes it only once.
    still_blind = Assessment.everything.filter(pk=assessment.pk, review_opened_at=None)
    if still_blind.update(review_opened_at=timezone.now()):
        build_change(actor, assessment, {}, gettext_noop("Opened the review")).save()
    assessment.refresh_from_db()
    return assessment


def require_review_open(assessment: Assessment) -> None:
    """Raise ValidationError while the panel is still rating blind."""
    if assessment.is_blind:
        raise ValidationError(STILL_BLIND, "conflict")


def add_comment(
    actor: Actor, assessment: Assessment, subject: Subject, criterion: str, text: str
) -> Comment:
    """Store the actor's comment on one cell. The review must be open."""
    actor.require(Role.ENGINEER)
    actor.require_visible(assessment)
    require_review_open(assessment)
    comment = Comment(
        assessment=assessment,
        subject=subject.key,
        device_type_id=subject.device_type_id,
        failure_mode_id=subject.failure_mode_id,
        criterion=criterion,
        user=actor.user,
        text=tidy_lines(text),
    )
    comment.full_clean()
    comment.save()
    return comment
