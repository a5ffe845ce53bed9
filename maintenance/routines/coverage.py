"""The serious failure modes that no task of a routine finds or prevents."""

from collections import defaultdict
from collections.abc import Iterable

from django.db.models import Min

from assessments.models import Profile, Run
from assessments.ratings.blind import RatingVisibility
from devices.models import DeviceType, FailureMode
from engine.inspection.limits import INJURIOUS_FROM
from maintenance.models import Routine, RoutineTask
from riskweb.accounts.models import User

HARM_CRITERIA = ("S1", "S2")
# The starter terms below INJURIOUS_FROM.
_MILD_TERMS = {"R", "VL", "L"}


class Coverage:
    """Which of some types' failure modes are serious, and which the routines cover."""

    def __init__(self, types: Iterable[DeviceType], user: User) -> None:
        ids = [device_type.pk for device_type in types]
        rated = _rated_as_serious(ids, user)
        self._serious = defaultdict(list)
        for mode in FailureMode.objects.filter(device_type__in=ids, retired=False):
            # A mode that nobody has rated may be serious.
            by_starter = not {mode.starter.get(name) for name in HARM_CRITERIA} <= _MILD_TERMS
            if rated.get(mode.pk, by_starter):
                self._serious[mode.device_type_id].append(mode)
        tasks = RoutineTask.objects.filter(routine__device_type__in=ids, retired=False)
        self._covered: dict[tuple[int, str], set[int]] = {}
        for type_id, model_key, mode_id in tasks.values_list(
            "routine__device_type", "routine__model_key", "modes"
        ):
            self._covered.setdefault((type_id, model_key), set()).add(mode_id)

    def uncovered(self, routine: Routine) -> list[FailureMode]:
        """Return the serious modes that the routine leaves. It need not be stored."""
        type_id = routine.device_type_id
        of_type = self._covered.get((type_id, ""), set())
        covered = self._covered.get((type_id, routine.model_key), of_type)
        return [mode for mode in self._serious[type_id] if mode.pk not in covered]


def _rated_as_serious(type_ids: list[int], user: User) -> dict[int, bool]:
    """Return by failure mode whether the current run has it as serious, if the user may know."""
    run = Run.objects.current(user.scope)
    if run is None or RatingVisibility.of(run.assessment, user).hides_some_of(run):
        return {}
    results = user.scope.narrow(run.results.filter(device_type__in=type_ids)).order_by()
    shared = results.values("device_type").annotate(first=Min("profile")).values("first")
    serious = {}
    for modes in Profile.objects.filter(pk__in=shared).values_list("modes", flat=True):
        for mode in modes:
            harms = [
                mode["cells"][name]["value"] for name in HARM_CRITERIA if name in mode["cells"]
            ]
            if harms:
                serious[mode["id"]] = max(harms) >= INJURIOUS_FROM
    return serious
