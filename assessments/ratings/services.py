from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import PAIR, Assessment, Panelist, Rating, Subject
from assessments.ratings.blind import RatingVisibility
from assessments.ratings.checks import UNCHECKED, Answer, as_stored, checked_answer, criterion_of
from assessments.ratings.levels import fleet_criteria
from assessments.ratings.notation import CANNOT_JUDGE, UNANSWERED, in_words
from devices.models import Device, RecordSettings
from engine.method import Criterion
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.history.models import RATED, Change
from riskweb.history.services import build_change, locked


class ChangedElsewhereError(ValidationError):
    def __init__(self, criterion: Criterion, current: Any) -> None:
        self.current = current
        shown = _("no answer") if current is UNANSWERED else in_words(criterion, current)
        message = _(
            "Not saved: “%(criterion)s” was changed elsewhere, to “%(answer)s”. Answer again "
            "to replace that."
        )
        super().__init__(message % {"criterion": _(criterion.label), "answer": shown}, "changed")


def require_seat(actor: Actor, panelist: Panelist) -> None:
    """People give their own ratings. A manager may enter anyone's, and the history says so."""
    actor.require(Role.ENGINEER)
    actor.require_visible(panelist)
    if panelist.user_id != getattr(actor.user, "pk", 0):
        if not actor.can(Role.MANAGER):
            raise PermissionDenied(_("Only a manager may enter someone else’s ratings."))
        actor.require(Role.MANAGER, of=panelist.assessment)


def _one_way_round(study: Assessment, answers: Sequence[Answer]) -> Iterator[Answer]:
    """Where a pair also answers its mirror image, the last answer takes the place of the other."""
    for answer in answers:
        item, other = answer.subject.item, answer.subject.other
        if other and (pairing := study.pairing_for(other, item)) and pairing.is_reciprocal:
            yield Answer(Subject(item=other, other=item), PAIR, UNANSWERED)
        yield answer


@transaction.atomic
def save_ratings(
    actor: Actor, panelist: Panelist, answers: Sequence[Answer]
) -> dict[tuple[str, str], bool]:
    """Store the answers. Returns those that changed anything, each with whether it is new."""
    require_seat(actor, panelist)
    for device in {each.subject.device_id for each in answers} - {None}:
        actor.require_visible(Device(pk=device))
    wanted = {
        (each.subject.key, each.criterion): checked_answer(panelist, each)
        for each in _one_way_round(panelist.assessment, answers)
    }
    locked(panelist)
    subjects = {subject for subject, _criterion in wanted}
    earlier = (
        panelist.ratings.filter(subject__in=subjects)
        if len(subjects) < 500
        else panelist.ratings.all()
    )
    stored = {(each.subject, each.criterion): each for each in earlier}
    changed: dict[tuple[str, str], bool] = {}
    written = []
    history: dict[str, dict[str, list[Any]]] = defaultdict(dict)
    hidden = RatingVisibility.of(panelist.assessment, actor.user).hides([str(panelist.pk)])
    confirmed = []
    for cell, answer in wanted.items():
        subject, criterion, value, was = answer
        before = stored[cell].value if cell in stored else UNANSWERED
        if hidden and was is not UNCHECKED:
            raise PermissionDenied(_("The panel is still rating blind."))
        if before == value:
            if cell in stored and stored[cell].carried:
                confirmed.append(stored[cell].pk)
                history[subject.key][criterion] = [_in_history(value)] * 2
            # Otherwise a trial import would tell a right guess from a wrong one.
            changed |= {cell: False} if hidden else {}
            continue
        if was is not UNCHECKED:
            _require_unchanged(panelist, answer, before)
        changed[cell] = before is UNANSWERED
        history[subject.key][criterion] = [_in_history(before), _in_history(value)]
        if value is UNANSWERED:
            stored[cell].delete()
        else:
            written.append(
                Rating(
                    panelist=panelist,
                    subject=subject.key,
                    criterion=criterion,
                    value=value,
                    **subject._asdict(),
                )
            )
    Rating.objects.bulk_create(
        written,
        batch_size=1000,
        update_conflicts=True,
        unique_fields=["panelist", "subject", "criterion"],
        update_fields=["value", "carried", "updated_at"],
    )
    Rating.objects.filter(pk__in=confirmed).update(carried=False, updated_at=timezone.now())
    Change.objects.bulk_create(
        (
            build_change(actor, panelist, cells, RATED + subject)
            for subject, cells in history.items()
        ),
        1000,
    )
    return changed


def _require_unchanged(panelist: Panelist, answer: Answer, stored: Any) -> None:
    criterion = criterion_of(panelist, answer)
    if as_stored(criterion, answer.was) != stored:
        worded = {} if panelist.assessment.is_study else fleet_criteria(RecordSettings.current())
        raise ChangedElsewhereError(worded.get(criterion.id, criterion), stored)


def _in_history(value: Any) -> Any:
    if value is UNANSWERED:
        return None
    return CANNOT_JUDGE if value is None else value
