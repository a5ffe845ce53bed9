"""What the dashboard counts and draws of a run. It is worked out once for each."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from assessments.models import Certainty, DeviceResult, Run, Simulation
from assessments.results import summary
from assessments.results.diagram import maintenance_diagram
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.cache import cached
from riskweb.database.bulk import analyse, vacuum
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.models import State
from riskweb.jobs.services import enqueue, handles
from riskweb.web.charts import inline_svg

_A_WEEK = 7 * 86_400


@dataclass(frozen=True)
class Overview:
    """Of the results in a scope, and at a place that the dashboard's filters name."""

    run: Run
    scope: Scope
    place: Mapping[str, str]
    results: summary.Results

    @property
    def ranking(self) -> str:
        """The address of its devices, ready for one more filter."""
        filters = f"{urlencode(self.place)}&" if self.place else ""
        return f"{reverse('ranking', args=[self.run.pk])}?{filters}"

    def counts(self) -> dict[str, Any]:
        return self._kept(
            "counts",
            lambda: {
                "totals": summary.totals(self.results),
                "departments": summary.by_department(self.results),
                "types": summary.by_type(self.results),
            },
        )

    def chart(self, thresholds: Mapping[str, float]) -> str:
        def draw() -> str:
            ranking = self.ranking
            spec = maintenance_diagram(
                self.counts()["types"],
                thresholds,
                lambda each: f"{ranking}device_type={each.device_type}",
            )
            return inline_svg(spec, _("TI-RPI diagram, with a mark for each device type"))

        return self._kept(
            [float(thresholds[name]) for name in ("rpi_threshold", "ti_threshold")], draw
        )

    def _kept(self, what: Any, compute: Any) -> Any:
        # The time tells this run from one of the same id in another database.
        is_sure = Simulation.objects.filter(run=self.run, job__state=State.DONE).exists()
        parts = (
            what,
            self.run.pk,
            self.run.job.created_at,
            is_sure,
            self.scope,
            urlencode(self.place),
        )
        return cached(parts, compute, _A_WEEK)


def prepare_dashboard(run: Run) -> None:
    """Only where the web server can read what a worker has kept."""
    if settings.SHARES_CACHE and run.simulates:
        enqueue("dashboard")


@handles("dashboard")
def _dashboard_job(attempt: Attempt) -> None:
    analyse(DeviceResult, Certainty)
    if run := Run.objects.current():
        overview = Overview(run, EVERYWHERE, {}, run.results.all())
        overview.chart(run.settings)
    vacuum(DeviceResult)
    with attempt.finishing():
        pass
