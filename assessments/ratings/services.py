from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import Panelist, Rating, Subject
from assessments.ratings.blind import Veil
from engine.errors import InputError, unknown
from engine.method import Criterion, criterion_named
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.history.models import Change
from riskweb.history.services import change, locked

CANNOT_JUDGE = "cannot judge"
UNANSWERED, UNCHECKED = object(), object()


class Answer(NamedTuple):
    subject: Subject
    criterion: str
    value: Any
    """None is "cannot judge"; UNANSWERED takes an earlier answer back."""
    was: Any = UNCHECKED
    """What the sender last saw there. If something else is stored now, nothing is saved."""


class ChangedElsewhereError(ValidationError):
    def __init__(self, criterion: Criterion, current: Any) -> None:
        self.current = current
        level = criterion.scale.level(current)
        shown = _(level.label) if level else _in_history(current) or _("no answer")
        message = _(
            "Not saved: “%(criterion)s” was changed elsewhere, to “%(answer)s”. Answer again "
            "to replace that."
        )
        super().__init__(message % {"criterion": _(criterion.label), "answer": shown}, "changed")


def require_seat(actor: Actor, panelist: Panelist) -> None:
    """People give their own ratings. A manager may enter anyone's, and the history says so."""
    actor.require(Role.ENGINEER)
    if not actor.can(Role.MANAGER) and panelist.user != actor.user:
        raise PermissionDenied(_("Only a manager may enter someone else’s ratings."))


def checked(panelist: Panelist, answer: Answer) -> Answer:
    """The answer as it is stored, after the same checks as a study document's."""
    subject, value = answer.subject, answer.value
    assessment, place = panelist.assessment, ("ratings", panelist.name, subject.item)
    if assessment.is_study:
        if any(subject[:3]) or subject.item not in assessment.items:
            raise ValidationError(
                {"item": str(unknown(place[:2], "item", subject.item, assessment.items))}
            )
    elif subject.item or not any(subject) or (subject.device_type_id and any(subject[1:])):
        raise ValidationError(
            _("Rate a type, a failure mode, a unit, or a failure mode on a unit.")
        )
    within = place if assessment.is_study else ()
    try:
        criterion = criterion_named(assessment.criteria, answer.criterion, within)
    except InputError as error:
        raise ValidationError({"criterion": str(error)}) from error
    if criterion.of_child != bool(
        subject.failure_mode_id or assessment.items.get(subject.item, {}).get("parent")
    ):
        message = (
            _("%(id)s is rated on a failure mode.")
            if criterion.of_child
            else _("%(id)s is rated on a type or a unit.")
        )
        raise ValidationError({"criterion": message % {"id": criterion.id}})
    if value is None or value is UNANSWERED:
        return answer
    try:
        criterion.scale.read(value, (*within, criterion.id))
    except InputError as error:
        raise ValidationError({"value": str(error)}) from error
    return answer._replace(value=_as_stored(criterion, value))


def _as_stored(criterion: Criterion, value: Any) -> Any:
    if level := criterion.scale.level(value):
        return level.term
    if isinstance(value, list):
        return [_as_stored(criterion, each) for each in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


@transaction.atomic
def save_ratings(
    actor: Actor, panelist: Panelist, answers: Sequence[Answer]
) -> dict[tuple[str, str], bool]:
    """Store the answers. Returns those that changed anything, each with whether it is new."""
    require_seat(actor, panelist)
    wanted = {(each.subject.key, each.criterion): checked(panelist, each) for each in answers}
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
    hidden = Veil.of(panelist.assessment, actor.user).hides([str(panelist.pk)])
    confirmed = []
    for cell, (subject, criterion, value, was) in wanted.items():
        before = stored[cell].value if cell in stored else UNANSWERED
        if hidden and was is not UNCHECKED:
            raise PermissionDenied(_("The panel is still rating blind."))
        if before == value:
            confirmed += [stored[cell].pk] if cell in stored and stored[cell].carried else []
            # Otherwise a trial import would tell a right guess from a wrong one.
            changed |= {cell: False} if hidden else {}
            continue
        declared = criterion_named(panelist.assessment.criteria, criterion)
        if was is not UNCHECKED and _as_stored(declared, was) != before:
            raise ChangedElsewhereError(declared, before)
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
        (change(actor, panelist, cells, f"Rated {subject}") for subject, cells in history.items()),
        1000,
    )
    return changed


def _in_history(value: Any) -> Any:
    if value is UNANSWERED:
        return None
    return CANNOT_JUDGE if value is None else value
