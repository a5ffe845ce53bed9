"""Whether an assessment asks a question, and takes this answer to it."""

from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.models import PAIR, Assessment, Panelist, Subject
from assessments.ratings.notation import UNANSWERED
from assessments.ratings.pairs import pair_criterion
from engine.errors import Place, unknown
from engine.method import Criterion, criterion_named
from engine.pairs import pairing_of
from riskweb.engine_errors import as_validation_error

# As an answer's `was`: save it whatever is stored now.
UNCHECKED = object()


class Answer(NamedTuple):
    """One expert's answer on one criterion of one subject, as it is sent to be saved."""

    subject: Subject
    criterion: str
    value: Any
    """None is "cannot judge"; UNANSWERED takes an earlier answer back."""
    was: Any = UNCHECKED
    """What the sender last saw there. If something else is stored now, nothing is saved."""


def checked_answer(panelist: Panelist, answer: Answer) -> Answer:
    """Return the answer as it is stored, after the same checks as a study document's."""
    criterion = criterion_of(panelist, answer)
    value = answer.value
    if value is None or value is UNANSWERED:
        return answer
    item = answer.subject.item
    other = answer.subject.other
    # A refusal names the place that the answer would have in a study document.
    place: Place = (other or criterion.id,)
    if item:
        place = ("pairs" if other else "ratings", panelist.name, item, *place)
    with as_validation_error("value"):
        criterion.scale.read(value, place)
    return answer._replace(value=as_stored(criterion, value))


def criterion_of(panelist: Panelist, answer: Answer) -> Criterion:
    """Return the criterion that is answered, or raise ValidationError if it is not asked there."""
    subject = answer.subject
    assessment = panelist.assessment
    if assessment.is_study:
        if subject.is_in_the_fleet:
            raise ValidationError(_("In a study, name the item."))
        return _study_criterion(panelist, answer)
    names_an_item = subject.item or subject.other
    names_too_much = subject.device_type_id and (subject.failure_mode_id or subject.device_id)
    if names_an_item or names_too_much or not subject.is_in_the_fleet:
        raise ValidationError(
            _("Rate a type, a failure mode, a device, or a failure mode on a device.")
        )
    criterion = _criterion_named(assessment, answer.criterion, ())
    if criterion.of_child != bool(subject.failure_mode_id):
        message = (
            _("%(id)s is rated on a failure mode.")
            if criterion.of_child
            else _("%(id)s is rated on a type or a device.")
        )
        raise ValidationError({"criterion": message % {"id": criterion.id}})
    return criterion


def _study_criterion(panelist: Panelist, answer: Answer) -> Criterion:
    study = panelist.assessment
    item = answer.subject.item
    other = answer.subject.other
    if other:
        with as_validation_error("other"):
            pairing = pairing_of(study.pairings, item, other, ("pairs", panelist.name))
        if item == other or answer.criterion != PAIR:
            raise ValidationError({"other": _("A pair has two different ids, and no criterion.")})
        return pair_criterion(pairing, item, other)
    if item not in study.items:
        error = unknown(("ratings", panelist.name), "item", item, study.items)
        raise ValidationError({"item": str(error)})
    criterion = _criterion_named(study, answer.criterion, ("ratings", panelist.name, item))
    if not study.declaration.asks(criterion, study.items[item]):
        raise ValidationError(
            {"criterion": _("%(id)s is not rated on an item of this kind.") % {"id": criterion.id}}
        )
    return criterion


def _criterion_named(assessment: Assessment, name: str, place: Place) -> Criterion:
    with as_validation_error("criterion"):
        return criterion_named(assessment.criteria, name, place)


def as_stored(criterion: Criterion, value: Any) -> Any:
    """Return the value in its one stored form: a level as its term, a whole number as an int."""
    if level := criterion.scale.level(value):
        return level.term
    if isinstance(value, list):
        return [as_stored(criterion, part) for part in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
