"""The rating screens of a study: what they ask, who may answer, and how far each seat is."""

from collections import Counter
from collections.abc import Iterator

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from assessments.models import Assessment, Panelist, Rating
from assessments.ratings.pairs import title_of
from assessments.studies.document import is_asked
from assessments.studies.items import Item
from engine.method import Criterion
from riskweb.accounts.access import Actor, signed_in
from riskweb.accounts.models import Role


def asked_criteria(study: Assessment, item: Item) -> list[Criterion]:
    """Return the criteria on which this item is rated."""
    return [criterion for criterion in study.criteria if study.declaration.asks(criterion, item)]


def answerable_seats(request: HttpRequest, study: Assessment) -> list[Panelist]:
    """Return the seats that this user may answer for, their own first.

    Once the review is open, a manager may answer for people who have no account.
    """
    user = signed_in(request)
    actor = Actor.of(request)
    if not actor.can(Role.ENGINEER):
        return []
    panel = list(study.panel.all())
    seats = [seat for seat in panel if seat.user_id == user.pk]
    if actor.can(Role.MANAGER) and actor.scope.owns(study) and not study.is_blind:
        seats += [seat for seat in panel if not seat.user_id]
    return seats


def seat_for(request: HttpRequest, study: Assessment) -> Panelist | None:
    """Return the seat that the request answers for: the one in `?seat=`, or else the user's first.

    If the user may not answer for the named seat, this is None, and never another seat.
    """
    wanted = request.GET.get("seat")
    for seat in answerable_seats(request, study):
        if wanted is None or wanted == str(seat.pk):
            return seat
    return None


def sheets_of(study: Assessment) -> list[tuple[str, str]]:
    """Return the label and the address of each rating screen that has a question."""
    sheets = []
    if any(asked_criteria(study, item) for item in study.items.values()):
        sheets.append((_("Rate the items"), reverse("rate-study", args=[study.pk, 1])))
    for pairing in study.pairings:
        if pairing.is_map or any(pairing.asked()):
            sheets.append((title_of(pairing), reverse("study-pairs", args=[study.pk, pairing.id])))
    return sheets


def question_count(study: Assessment) -> int:
    """Return how many ratings and pairs each expert is asked for. A map's arcs do not count."""
    pairs = sum(len(list(pairing.asked())) for pairing in study.pairings if not pairing.is_map)
    ratings = sum(len(asked_criteria(study, item)) for item in study.items.values())
    return pairs + ratings


def seats_with_progress(study: Assessment) -> Iterator[tuple[Panelist, int, int]]:
    """Return each seat with its number of answers and its number of arcs.

    Arcs are counted apart, because nobody is asked for them.
    """
    answers: Counter[int] = Counter()
    arcs: Counter[int] = Counter()
    given = Rating.objects.filter(panelist__assessment=study).values_list(
        "panelist", "item", "other", "criterion"
    )
    for seat_id, item, other, criterion in given:
        if not is_asked(study, item, other, criterion):
            continue
        pairing = study.pairing_for(item, other)
        if pairing and pairing.is_map:
            arcs[seat_id] += 1
        else:
            answers[seat_id] += 1
    return ((seat, answers[seat.pk], arcs[seat.pk]) for seat in study.panel.all())
