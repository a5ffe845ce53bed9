from collections import Counter
from typing import Any

from django.db.models import Count, Min, Q, QuerySet

from assessments.models import Approval, Basis, Profile, Run
from assessments.models.facts import STARTER
from assessments.results.summary import Results
from riskweb.history.models import Change

APPROVABLE = (Basis.PANEL, Basis.MIXED)


def approvals_in_force() -> QuerySet[Approval]:
    return Approval.objects.filter(superseded_by=None).select_related("run")


def approvable(results: Results) -> Results:
    return results.filter(basis__in=APPROVABLE)


def overrides_in(results: Results) -> list[tuple[dict[str, Any], int]]:
    """Each override as the run froze it, with the number of its units."""
    frozen = results.exclude(override={}).values_list("override", flat=True)
    units = Counter(tuple(sorted((each | {"computed": ""}).items())) for each in frozen)
    return [(dict(override), count) for override, count in units.items()]


def types_left_out(results: Results) -> list[dict[str, Any]]:
    """By type, the devices that no approval covers: on starter ratings alone, or not assessed."""
    outside: Any = results.exclude(basis__in=APPROVABLE).values("device_type", "type_name", "basis")
    return list(outside.annotate(units=Count("pk"), first=Min("position")).order_by("first"))


def partly_rated_types(results: Results) -> list[dict[str, Any]]:
    """By type, the covered devices that still draw on starter ratings; the least rated first."""
    mixed: Any = results.filter(basis=Basis.MIXED).order_by().values("device_type", "type_name")
    types = list(mixed.annotate(units=Count("pk"), profile=Min("profile")))
    profiles = Profile.objects.in_bulk([each["profile"] for each in types])
    for each in types:
        modes = profiles[each["profile"]].modes
        sources = [cell["source"] for mode in modes for cell in mode["cells"].values()]
        each |= {"answered": len(sources) - sources.count(STARTER), "asked": len(sources)}
    return sorted(types, key=lambda each: (each["answered"] / each["asked"], each["type_name"]))


def is_outdated(run: Run) -> bool:
    """Whether the register, the panel's ratings or the settings have changed since the run."""
    # An entry without fields only notes a step, such as an approval.
    return Change.objects.filter(
        Q(subject__startswith="devices.")
        | (Q(subject="assessments.assessment", subject_id=run.assessment_id) & ~Q(fields={}))
        | Q(subject="assessments.panelist", subject_id__in=run.assessment.panel.values("pk")),
        pk__gt=run.last_change,
    ).exists()
