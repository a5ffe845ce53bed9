"""The notices above a run's pages."""

from typing import Any

from assessments.models import Approval, Run
from assessments.results.selectors import approvals_in_force, is_outdated
from riskweb.accounts.scope import Scope


def run_status(run: Run, scope: Scope) -> dict[str, Any]:
    """Return whether this run is still the one to go by, and which programme is in force."""
    newer = scope.narrow(
        run.assessment.runs.filter(pk__gt=run.pk, hypothetical=False).select_related("job")
    )
    approval = Approval.objects.filter(run=run).first()
    programme = scope.narrow(approvals_in_force()).filter(run__assessment=run.assessment).first()
    return {
        "run": run,
        "newer": newer.finished().first() or newer.first(),
        "outdated": is_outdated(run),
        "approval": approval,
        "superseded_by": approval and approval.superseded_by.last(),
        "programme": programme,
        "programme_outdated": programme and is_outdated(programme.run),
    }
