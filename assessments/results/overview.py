"""What the dashboard counts and draws of a run. Both are cached, since a run never changes."""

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
from riskweb.database.bulk import analyse, vacuum
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.models import State
from riskweb.jobs.prepared import prepared
from riskweb.jobs.services import enqueue, handles
from riskweb.languages.choices import ENGLISH
from riskweb.web.charts import inline_svg


@dataclass(frozen=True)
class Overview:
    """The results of a run within someone's sites, and at the place that the filters name."""

    run: Run
    scope: Scope
    place: Mapping[str, str]
    results: summary.Results

    @property
    def ranking(self) -> str:
        """The address of the list of these devices, ready for one more filter."""
        filters = f"{urlencode(self.place)}&" if self.place else ""
        return f"{reverse('ranking', args=[self.run.pk])}?{filters}"

    def counts(self) -> dict[str, Any]:
        """Return the totals, and the counts by strategy, department and type."""
        return self._cached(
            "counts",
            lambda: {
                "totals": summary.totals(self.results),
                "departments": summary.by_department(self.results),
                "strategies": summary.by_strategy(self.results),
                "highest": summary.highest_groups(self.results),
                "types": summary.by_type(self.results),
            },
        )

    def chart(self, thresholds: Mapping[str, float]) -> str:
        """Return the TI-RPI diagram at these thresholds, as SVG."""

        def draw() -> str:
            ranking = self.ranking
            spec = maintenance_diagram(
                self.counts()["types"],
                thresholds,
                lambda of_type: f"{ranking}device_type={of_type.device_type}",
            )
            return inline_svg(spec, _("TI-RPI diagram, with a mark for each device type"))

        return self._cached(
            [float(thresholds[name]) for name in ("rpi_threshold", "ti_threshold")], draw
        )

    def _cached(self, what: Any, compute: Any) -> Any:
        # The counts of borderline devices arrive later than the run, with its simulation.
        is_sure = Simulation.objects.filter(run=self.run, job__state=State.DONE).exists()
        parts = (
            what,
            self.run.pk,
            self.run.job.created_at,  # Another database may have a run of the same id.
            self.scope,
            urlencode(self.place),
        )
        return prepared(parts, compute, version=is_sure)


def prepare_dashboard(run: Run) -> None:
    """Have a worker fill the dashboard's cache, if the web server shares that cache."""
    if settings.SHARES_CACHE and run.simulates:
        enqueue("dashboard", language=run.user.reads if run.user else ENGLISH)


@handles("dashboard")
def _dashboard_job(attempt: Attempt) -> None:
    analyse(DeviceResult, Certainty)
    if run := Run.objects.current():
        overview = Overview(run, EVERYWHERE, {}, run.results.all())
        overview.chart(run.settings)
    vacuum(DeviceResult)
    with attempt.finishing():
        pass
