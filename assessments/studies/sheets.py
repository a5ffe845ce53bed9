"""The rating screens of a study: what they ask, who may answer, and how far each seat is."""

from collections import Counter
from collections.abc import Iterator

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from assessments.models import Assessment, Panelist, Rating
from assessments.studies.document import is_asked
from assessments.studies.items import Item
from engine.method import Criterion
from riskweb.accounts.access import Actor, signed_in
from riskweb.accounts.models import Role


def asked_criteria(study: Assessment, item: Item) -> list[Criterion]:
    return [each for each in study.criteria if study.declaration.asks(each, item)]


def answerable_seats(request: HttpRequest, study: Assessment) -> list[Panelist]:
    """Those that this user may answer for, their own first.

    Once the review is open, a manager may answer for people who have no account.
    """
    user, actor = signed_in(request), Actor.of(request)
    for_others = actor.can(Role.MANAGER) and actor.scope.owns(study) and not study.is_blind
    seats = [
        each
        for each in study.panel.all()
        if each.user_id == user.pk or (for_others and not each.user_id)
    ]
    return sorted(seats, key=lambda each: not each.user_id) if actor.can(Role.ENGINEER) else []


def seat_for(request: HttpRequest, study: Assessment) -> Panelist | None:
    """A page that names a seat never falls back on another."""
    wanted = request.GET.get("seat")
    return next(
        (each for each in answerable_seats(request, study) if wanted in (None, str(each.pk))), None
    )


def sheets_of(study: Assessment) -> list[tuple[str, str]]:
    """The label and the address of each screen that has a question."""
    sheets = [
        (_(each.title), reverse("study-pairs", args=[study.pk, each.id]))
        for each in study.pairings
        if each.is_map or any(each.asked())
    ]
    if any(asked_criteria(study, each) for each in study.items.values()):
        sheets.insert(0, (_("Rate the items"), reverse("rate-study", args=[study.pk, 1])))
    return sheets


def question_count(study: Assessment) -> int:
    pairs = sum(len(list(each.asked())) for each in study.pairings if not each.is_map)
    return pairs + sum(len(asked_criteria(study, each)) for each in study.items.values())


def seats_with_progress(study: Assessment) -> Iterator[tuple[Panelist, int, int]]:
    """With its number of answers, and of arcs, which nobody is asked for."""
    counts = Counter[tuple[int, bool]]()
    given = Rating.objects.filter(panelist__assessment=study).values_list(
        "panelist", "item", "other", "criterion"
    )
    for seat, item, other, criterion in given:
        if is_asked(study, item, other, criterion):
            pairing = study.pairing_for(item, other)
            counts[seat, bool(pairing and pairing.is_map)] += 1
    return ((each, counts[each.pk, False], counts[each.pk, True]) for each in study.panel.all())
