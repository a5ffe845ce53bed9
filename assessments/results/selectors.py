"""Questions about a run that the dashboard, the plans, the approval and the report all ask."""

from collections import Counter
from typing import Any

from django.db.models import Count, Min, Model, Q, QuerySet

from assessments.models import Approval, Assessment, Basis, Panelist, Profile, Run
from assessments.models.facts import STARTER
from assessments.results.summary import Results
from devices.models import (
    Device,
    DeviceType,
    FailureMode,
    Recall,
    RecordSettings,
    Status,
    WorkOrder,
)
from riskweb.accounts.scope import Scope
from riskweb.history.models import Change

APPROVABLE = (Basis.PANEL, Basis.MIXED)

# The history notes a change to an alias on its type, and one to a recall match on its device.
FEED_EVERY_RUN = (Device, DeviceType, FailureMode, RecordSettings)
FEED_RUNS_THAT_USE_RECORDS = (WorkOrder, Recall)


def is_outdated(run: Run) -> bool:
    """Return whether the register, the records, the ratings or the settings changed after a run."""
    assessment = run.assessment
    sources: list[type[Model]] = list(FEED_EVERY_RUN)
    if assessment.uses_records:
        sources += FEED_RUNS_THAT_USE_RECORDS
    in_the_records = Q(subject__in=[_subject(model) for model in sources])
    # An entry without fields only notes a step, such as an approval. Overrides do have fields.
    in_the_assessment = Q(subject=_subject(Assessment), subject_id=assessment.pk) & ~Q(fields={})
    # Ratings are noted on the seat that gave them.
    on_the_panel = Q(subject=_subject(Panelist), subject_id__in=assessment.panel.values("pk"))
    since_the_run = Change.objects.filter(pk__gt=run.last_change)
    return since_the_run.filter(in_the_records | in_the_assessment | on_the_panel).exists()


def _subject(model: type[Model]) -> str:
    return model._meta.label_lower


def approvals_in_force() -> QuerySet[Approval]:
    """Return the approvals that no later one has superseded."""
    return Approval.objects.filter(superseded_by=None).select_related("run")


def ranked_and_retired(run: Run, scope: Scope) -> QuerySet[Device]:
    """Return the run's devices within the scope, with the retired ones that it would have had."""
    ranked = scope.narrow(run.results.order_by()).values("device")
    retired = run.assessment.within_scope(
        scope.narrow(Device.objects.filter(status=Status.RETIRED))
    )
    return Device.objects.filter(Q(pk__in=ranked) | Q(pk__in=retired.values("pk")))


def approvable(results: Results) -> Results:
    """Return the results that an approval covers: those that the panel rated, at least in part."""
    return results.filter(basis__in=APPROVABLE)


def overrides_in(results: Results) -> list[tuple[dict[str, Any], int]]:
    """Return each override as the run froze it, with the number of its units."""
    units: Counter[tuple[Any, ...]] = Counter()
    for override in results.exclude(override={}).values_list("override", flat=True):
        # The units under one override may differ in their computed strategy.
        alike = override | {"computed": ""}
        units[tuple(sorted(alike.items()))] += 1
    return [(dict(override), count) for override, count in units.items()]


def types_left_out(results: Results) -> list[dict[str, Any]]:
    """Count by type the devices that no approval covers: on starter ratings, or not assessed."""
    outside: Any = results.exclude(basis__in=APPROVABLE).values("device_type", "type_name", "basis")
    return list(outside.annotate(units=Count("pk"), first=Min("position")).order_by("first"))


def partly_rated_types(results: Results) -> list[dict[str, Any]]:
    """Count by type the covered devices that still draw on starter ratings, least rated first."""
    mixed: Any = results.filter(basis=Basis.MIXED).order_by().values("device_type", "type_name")
    types = list(mixed.annotate(units=Count("pk"), profile=Min("profile")))
    profiles = Profile.objects.in_bulk([row["profile"] for row in types])
    for row in types:
        modes = profiles[row["profile"]].modes
        sources = [cell["source"] for mode in modes for cell in mode["cells"].values()]
        row["answered"] = len(sources) - sources.count(STARTER)
        row["asked"] = len(sources)
    return sorted(types, key=lambda row: (row["answered"] / row["asked"], row["type_name"]))
