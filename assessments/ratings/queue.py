"""What is left to rate, and in which order."""

from collections import Counter
from dataclasses import dataclass

from django.db.models import Count, Max, Min, Q, QuerySet

from assessments.models import Assessment, Panelist, Rating
from devices.models import DeviceType, FailureMode
from engine.fleet.criteria import MAINTENANCE_IDS, MODE_IDS
from engine.fleet.records import FUNCTION_INTENSITY
from riskweb.accounts.scope import EVERYWHERE, Scope

# The other intensities come from each unit's record.
TYPE_QUESTIONS = ("use_hazards", *MAINTENANCE_IDS)


@dataclass(frozen=True)
class Entry:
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


def queue(panelist: Panelist, scope: Scope = EVERYWHERE) -> list[Entry]:
    """Unfinished types first; among them life support, then those with no rank, then by rank."""
    assessment = panelist.assessment
    units = _units_by_type(assessment, scope)
    questions = _questions_by_type(units)
    answered = _answered(panelist.ratings.all())
    run = assessment.runs.finished().latest_first().first()
    by_type = (
        scope.narrow(run.results.order_by())
        .values_list("device_type")
        .annotate(Min("rank"), Max("zone"))
        if run
        else []
    )
    standing = {type_id: (rank, zone) for type_id, rank, zone in by_type}
    entries = [
        Entry(
            each,
            units[pk],
            answered[panelist.pk, pk],
            questions[pk],
            *standing.get(pk, (None, None)),
        )
        for pk, each in DeviceType.objects.in_bulk(units).items()
    ]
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
    """For each seat, its share of the weight and how many types it has finished.

    Behind is a seat that counts and has finished under half as many as the foremost.
    """
    questions = _questions_by_type(_units_by_type(assessment))
    answered = _answered(Rating.objects.filter(panelist__assessment=assessment))
    last = Max("ratings__updated_at", filter=Q(ratings__carried=False))
    panel = list(
        assessment.panel.select_related("user")
        .annotate(last=last, carried=Count("ratings", filter=Q(ratings__carried=True)))
        .order_by("pk")
    )
    total_weight = sum(each.weight for each in panel) or 1
    done = {
        each: sum(answered[each.pk, pk] >= count for pk, count in questions.items())
        for each in panel
    }
    return [
        {
            "panelist": each,
            "share": 100 * each.weight / total_weight,
            "done": done[each],
            "types": len(questions),
            "behind": each.weight > 0 and 2 * done[each] < max(done.values()),
        }
        for each in panel
    ]


def _units_by_type(assessment: Assessment, scope: Scope = EVERYWHERE) -> dict[int, int]:
    typed = scope.narrow(assessment.devices()).exclude(device_type=None)
    return dict(typed.values_list("device_type").annotate(Count("pk")))


def _questions_by_type(units: dict[int, int]) -> dict[int, int]:
    modes = Counter(FailureMode.objects.filter(retired=False).values_list("device_type", flat=True))
    return {pk: len(TYPE_QUESTIONS) + len(MODE_IDS) * modes[pk] for pk in units}


def _answered(given: QuerySet[Rating]) -> Counter[tuple[int, int]]:
    """By panelist and type."""
    ratings = given.filter(device=None, carried=False)
    answered: Counter[tuple[int, int]] = Counter()
    for rows, type_field in (
        (ratings.filter(criterion__in=TYPE_QUESTIONS), "device_type"),
        (ratings.filter(failure_mode__retired=False), "failure_mode__device_type"),
    ):
        for panelist, type_id, count in rows.values_list("panelist", type_field).annotate(
            Count("pk")
        ):
            answered[panelist, type_id] += count
    return answered
