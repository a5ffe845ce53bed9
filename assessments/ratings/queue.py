"""What is left to rate, and in which order."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from django.db.models import Count, Max, Min, Q, QuerySet

from assessments.models import Assessment, Panelist, Rating
from devices.models import DeviceType, FailureMode
from engine.fleet.criteria import MAINTENANCE_IDS, MODE_IDS
from engine.fleet.records import FUNCTION_INTENSITY
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.cache import cached
from riskweb.history.services import latest_change
from riskweb.jobs.prepared import prepared_if_large

# The other intensities come from each unit's record.
TYPE_QUESTIONS = ("use_hazards", *MAINTENANCE_IDS)


@dataclass(frozen=True)
class QueueEntry:
    """A device type in one expert's queue: their progress on it, and how its units rank."""

    device_type: DeviceType
    units: int
    answered: int
    questions: int
    best_rank: int | None
    zone: int | None

    @property
    def done(self) -> bool:
        return self.answered >= self.questions

    @property
    def has_modes(self) -> bool:
        return self.questions > len(TYPE_QUESTIONS)


def queue(panelist: Panelist, scope: Scope = EVERYWHERE) -> list[QueueEntry]:
    """Return the assessment's device types in the order in which this expert should rate them.

    Unfinished types come first; among them life support, then those with no rank, then by rank.
    """
    assessment = panelist.assessment
    units = _units_by_type(assessment, scope)
    questions = _questions_by_type(units)
    answered = _answer_counts(panelist.ratings.all())
    ranks_and_zones = _rank_and_zone_by_type(assessment, scope)
    entries = []
    for type_id, device_type in DeviceType.objects.in_bulk(units).items():
        best_rank, zone = ranks_and_zones.get(type_id, (None, None))
        entries.append(
            QueueEntry(
                device_type=device_type,
                units=units[type_id],
                answered=answered[panelist.pk, type_id],
                questions=questions[type_id],
                best_rank=best_rank,
                zone=zone,
            )
        )
    return sorted(
        entries,
        key=lambda entry: (
            entry.done,
            not entry.device_type.life_support,
            entry.best_rank or 0,
            -FUNCTION_INTENSITY[entry.device_type.function_class],
            -entry.units,
            entry.device_type.name,
        ),
    )


def panel_progress(assessment: Assessment) -> list[dict[str, object]]:
    """Return, for each seat, its share of the weight and how many types it has finished.

    A seat is `behind` if it counts and has finished under half as many as the foremost.
    """
    type_count, tallies = prepared_if_large(
        ("panel progress", assessment.pk),
        lambda: _tally_seats(assessment),
        version=latest_change(),
        may_lag=True,
    )
    panel: list[Any] = list(assessment.panel.select_related("user").order_by("pk"))
    done = {}
    for seat in panel:
        done[seat], seat.last, seat.carried = tallies.get(seat.pk, (0, None, 0))
    total_weight = sum(seat.weight for seat in panel) or 1
    most_done = max(done.values(), default=0)
    return [
        {
            "panelist": seat,
            "share": 100 * seat.weight / total_weight,
            "done": done[seat],
            "types": type_count,
            "behind": seat.weight > 0 and 2 * done[seat] < most_done,
        }
        for seat in panel
    ]


def _tally_seats(assessment: Assessment) -> tuple[int, dict[int, tuple[int, Any, int]]]:
    """Return the number of types, and by seat: types finished, last answer, answers carried."""
    questions = _questions_by_type(_units_by_type(assessment))
    answered = _answer_counts(Rating.objects.filter(panelist__assessment=assessment))
    last_answer = Max("ratings__updated_at", filter=Q(ratings__carried=False))
    carried_count = Count("ratings", filter=Q(ratings__carried=True))
    seats: Any = assessment.panel.values_list("pk").annotate(last=last_answer, count=carried_count)
    tallies = {}
    for pk, last, carried in seats:
        done = sum(answered[pk, type_id] >= count for type_id, count in questions.items())
        tallies[pk] = (done, last, carried)
    return len(questions), tallies


def _rank_and_zone_by_type(
    assessment: Assessment, scope: Scope
) -> dict[int, tuple[int | None, int | None]]:
    """Return the best rank and the highest zone among each type's units in the latest run."""
    run = assessment.runs.finished().latest_first().first()
    if run is None:
        return {}
    results = scope.narrow(run.results.order_by())
    by_type = results.values_list("device_type").annotate(Min("rank"), Max("zone"))
    return cached(
        ("ranks by type", run.pk, run.job.created_at, scope),
        lambda: {type_id: (rank, zone) for type_id, rank, zone in by_type},
        86_400,
    )


def _units_by_type(assessment: Assessment, scope: Scope = EVERYWHERE) -> dict[int, int]:
    typed = scope.narrow(assessment.devices()).exclude(device_type=None)
    return dict(typed.values_list("device_type").annotate(Count("pk")))


def _questions_by_type(units: dict[int, int]) -> dict[int, int]:
    modes = Counter(FailureMode.objects.filter(retired=False).values_list("device_type", flat=True))
    return {type_id: len(TYPE_QUESTIONS) + len(MODE_IDS) * modes[type_id] for type_id in units}


def _answer_counts(ratings: QuerySet[Rating]) -> Counter[tuple[int, int]]:
    """Count the answers by panelist id and type id, leaving out carried ones and units' own."""
    counted = ratings.filter(device=None, carried=False)
    on_types = counted.filter(criterion__in=TYPE_QUESTIONS).values_list("panelist", "device_type")
    on_modes = counted.filter(failure_mode__retired=False).values_list(
        "panelist", "failure_mode__device_type"
    )
    answered: Counter[tuple[int, int]] = Counter()
    for groups in (on_types, on_modes):
        for panelist_id, type_id, count in groups.annotate(Count("pk")):
            answered[panelist_id, type_id] += count
    return answered
