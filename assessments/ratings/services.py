from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import PAIR, Assessment, Panelist, Rating, Subject
from assessments.ratings.blind import Veil
from assessments.ratings.pairs import pair_criterion
from devices.models import Device
from engine.errors import InputError, Place, unknown
from engine.method import Criterion, criterion_named
from engine.pairs import pairing_of
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.history.models import RATED, Change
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
    actor.require_sight_of(panelist)
    if panelist.user_id != getattr(actor.user, "pk", 0):
        if not actor.can(Role.MANAGER):
            raise PermissionDenied(_("Only a manager may enter someone else’s ratings."))
        actor.require(Role.MANAGER, of=panelist.assessment)


def checked(panelist: Panelist, answer: Answer) -> Answer:
    """The answer as it is stored, after the same checks as a study document's."""
    criterion, value = _criterion(panelist, answer), answer.value
    if value is None or value is UNANSWERED:
        return answer
    item, other = answer.subject.item, answer.subject.other
    within = ("pairs" if other else "ratings", panelist.name, item) if item else ()
    try:
        criterion.scale.read(value, (*within, other or criterion.id))
    except InputError as error:
        raise ValidationError({"value": str(error)}) from error
    return answer._replace(value=_as_stored(criterion, value))


def _criterion(panelist: Panelist, answer: Answer) -> Criterion:
    """Refuses a question that the assessment does not ask."""
    subject, assessment = answer.subject, panelist.assessment
    if assessment.is_study and not any(subject[:3]):
        return _study_criterion(panelist, answer)
    if (
        assessment.is_study
        or any(subject[3:])
        or not any(subject)
        or (subject.device_type_id and any(subject[1:]))
    ):
        raise ValidationError(
            _("In a study, name the item.")
            if assessment.is_study
            else _("Rate a type, a failure mode, a unit, or a failure mode on a unit.")
        )
    criterion = _named(assessment, answer.criterion, ())
    if criterion.of_child != bool(subject.failure_mode_id):
        message = (
            _("%(id)s is rated on a failure mode.")
            if criterion.of_child
            else _("%(id)s is rated on a type or a unit.")
        )
        raise ValidationError({"criterion": message % {"id": criterion.id}})
    return criterion


def _study_criterion(panelist: Panelist, answer: Answer) -> Criterion:
    study, item, other = panelist.assessment, answer.subject.item, answer.subject.other
    if other:
        try:
            pairing = pairing_of(study.pairings, item, other, ("pairs", panelist.name))
        except InputError as error:
            raise ValidationError({"other": str(error)}) from error
        if item == other or answer.criterion != PAIR:
            raise ValidationError({"other": _("A pair has two different ids, and no criterion.")})
        return pair_criterion(pairing, item, other)
    if item not in study.items:
        raise ValidationError(
            {"item": str(unknown(("ratings", panelist.name), "item", item, study.items))}
        )
    criterion = _named(study, answer.criterion, ("ratings", panelist.name, item))
    if not study.declaration.asks(criterion, study.items[item]):
        raise ValidationError(
            {"criterion": _("%(id)s is not rated on an item of this kind.") % {"id": criterion.id}}
        )
    return criterion


def _named(assessment: Assessment, name: str, place: Place) -> Criterion:
    try:
        return criterion_named(assessment.criteria, name, place)
    except InputError as error:
        raise ValidationError({"criterion": str(error)}) from error


def _one_way_round(study: Assessment, answers: Sequence[Answer]) -> Iterator[Answer]:
    """Where a pair also answers its mirror image, the last answer takes the place of the other."""
    for answer in answers:
        item, other = answer.subject.item, answer.subject.other
        if other and (pairing := study.pairing_for(other, item)) and pairing.is_reciprocal:
            yield Answer(Subject(item=other, other=item), PAIR, UNANSWERED)
        yield answer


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
    for device in {each.subject.device_id for each in answers} - {None}:
        actor.require_sight_of(Device(pk=device))
    wanted = {
        (each.subject.key, each.criterion): checked(panelist, each)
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
    hidden = Veil.of(panelist.assessment, actor.user).hides([str(panelist.pk)])
    confirmed = []
    for cell, answer in wanted.items():
        subject, criterion, value, was = answer
        before = stored[cell].value if cell in stored else UNANSWERED
        if hidden and was is not UNCHECKED:
            raise PermissionDenied(_("The panel is still rating blind."))
        if before == value:
            confirmed += [stored[cell].pk] if cell in stored and stored[cell].carried else []
            # Otherwise a trial import would tell a right guess from a wrong one.
            changed |= {cell: False} if hidden else {}
            continue
        if (
            was is not UNCHECKED
            and _as_stored(declared := _criterion(panelist, answer), was) != before
        ):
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
        (change(actor, panelist, cells, RATED + subject) for subject, cells in history.items()),
        1000,
    )
    return changed


def _in_history(value: Any) -> Any:
    if value is UNANSWERED:
        return None
    return CANNOT_JUDGE if value is None else value
