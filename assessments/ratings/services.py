"""Saving a panelist's ratings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import PAIR, Assessment, Panelist, Rating, Subject, WithdrawnRating
from assessments.ratings.blind import RatingVisibility
from assessments.ratings.checks import UNCHECKED, Answer, as_stored, checked_answer, criterion_of
from assessments.ratings.levels import fleet_criteria
from assessments.ratings.notation import CANNOT_JUDGE, UNANSWERED, in_words
from devices.models import Device, RecordSettings
from engine.method import Criterion
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.history.models import Change
from riskweb.history.services import Difference, build_change, locked

RATED = "Rated "
"""The note of a change to ratings is this word and the subject's key."""
_MOST_SUBJECTS_IN_A_QUERY = 500


class ChangedElsewhereError(ValidationError):
    """The answer that was to be replaced is no longer the stored one, which is `current`."""

    def __init__(self, criterion: Criterion, current: Any) -> None:
        self.current = current
        shown = _("no answer") if current is UNANSWERED else in_words(criterion, current)
        message = _(
            "Not saved: “%(criterion)s” was changed elsewhere, to “%(answer)s”. Answer again "
            "to replace that."
        )
        super().__init__(message % {"criterion": _(criterion.label), "answer": shown}, "changed")


def require_seat(actor: Actor, panelist: Panelist) -> None:
    """Raise PermissionDenied unless the seat is the actor's own, or they manage its assessment."""
    actor.require(Role.ENGINEER)
    actor.require_visible(panelist)
    if panelist.user_id != getattr(actor.user, "pk", 0):
        if not actor.can(Role.MANAGER):
            raise PermissionDenied(_("Only a manager may enter someone else’s ratings."))
        actor.require(Role.MANAGER, of=panelist.assessment)


def _one_way_round(study: Assessment, answers: Sequence[Answer]) -> Iterator[Answer]:
    """Yield the answers, each after withdrawing any answer to the same pair the other way round."""
    for answer in answers:
        item = answer.subject.item
        other = answer.subject.other
        if other and (pairing := study.pairing_for(other, item)) and pairing.is_reciprocal:
            yield Answer(Subject(item=other, other=item), PAIR, UNANSWERED)
        yield answer


@transaction.atomic
def save_ratings(
    actor: Actor, panelist: Panelist, answers: Sequence[Answer]
) -> dict[tuple[str, str], bool]:
    """Check and store a panelist's answers, and note them in the history.

    Returns the cells that changed, as (subject key, criterion), each with whether it is new.
    """
    require_seat(actor, panelist)
    for device in {answer.subject.device_id for answer in answers} - {None}:
        actor.require_visible(Device(pk=device))
    wanted = {
        (answer.subject.key, answer.criterion): checked_answer(panelist, answer)
        for answer in _one_way_round(panelist.assessment, answers)
    }
    locked(panelist)  # Two tabs of one person must not both see the same earlier answer.
    stored = _stored_ratings(panelist, {subject for subject, _criterion in wanted})
    is_hidden = RatingVisibility.of(panelist.assessment, actor.user).hides([str(panelist.pk)])

    writes = _RatingWrites(panelist)
    changed = {}
    for cell, answer in wanted.items():
        rating = stored.get(cell)
        before = rating.value if rating else UNANSWERED
        if is_hidden and answer.was is not UNCHECKED:
            # The reply to a stale `was` would give the hidden answer away.
            raise PermissionDenied(_("The panel is still rating blind."))
        if answer.value != before:
            if answer.was is not UNCHECKED:
                _require_unchanged(panelist, answer, before)
            writes.replace(rating, answer)
            changed[cell] = rating is None
            continue
        if rating and rating.carried:
            writes.confirm(rating)
        if is_hidden:
            # Otherwise a trial import would tell a right guess from a wrong one.
            changed[cell] = False
    writes.store(actor)
    return changed


def _stored_ratings(panelist: Panelist, subjects: set[str]) -> dict[tuple[str, str], Rating]:
    ratings = panelist.ratings.all()
    if len(subjects) < _MOST_SUBJECTS_IN_A_QUERY:
        ratings = ratings.filter(subject__in=subjects)
    return {(rating.subject, rating.criterion): rating for rating in ratings}


class _RatingWrites:
    """Collects one panelist's changes, so that an import stores thousands in a few queries."""

    def __init__(self, panelist: Panelist) -> None:
        self._panelist = panelist
        self._written: list[Rating] = []
        self._confirmed: list[int] = []
        self._history: dict[str, Difference] = defaultdict(dict)

    def replace(self, earlier: Rating | None, answer: Answer) -> None:
        """Put the answer in the place of the earlier rating. UNANSWERED withdraws that."""
        subject = answer.subject
        before = _in_history(earlier.value) if earlier else None
        self._history[subject.key][answer.criterion] = [before, _in_history(answer.value)]
        if earlier and answer.value is UNANSWERED:
            WithdrawnRating.objects.create(
                rating_id=earlier.pk, panelist=self._panelist, device_id=earlier.device_id
            )
            earlier.delete()
            return
        rating = Rating(
            panelist=self._panelist,
            subject=subject.key,
            criterion=answer.criterion,
            value=answer.value,
            **subject._asdict(),
        )
        self._written.append(rating)

    def confirm(self, carried: Rating) -> None:
        """Make a rating that was carried over from an earlier assessment this one's own."""
        value = _in_history(carried.value)
        self._history[carried.subject][carried.criterion] = [value, value]
        self._confirmed.append(carried.pk)

    def store(self, actor: Actor) -> None:
        Rating.objects.bulk_create(
            self._written,
            batch_size=1000,
            update_conflicts=True,
            unique_fields=["panelist", "subject", "criterion"],
            update_fields=["value", "carried", "updated_at"],
        )
        confirmed = Rating.objects.filter(pk__in=self._confirmed)
        confirmed.update(carried=False, updated_at=timezone.now())
        changes = [
            build_change(actor, self._panelist, cells, RATED + subject, holds_ratings=True)
            for subject, cells in self._history.items()
        ]
        Change.objects.bulk_create(changes, batch_size=1000)


def _require_unchanged(panelist: Panelist, answer: Answer, stored: Any) -> None:
    criterion = criterion_of(panelist, answer)
    if as_stored(criterion, answer.was) != stored:
        worded = {} if panelist.assessment.is_study else fleet_criteria(RecordSettings.current())
        raise ChangedElsewhereError(worded.get(criterion.id, criterion), stored)


def _in_history(value: Any) -> Any:
    if value is UNANSWERED:
        return None
    return CANNOT_JUDGE if value is None else value
