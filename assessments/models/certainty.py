"""How sure a run's zones and ranks are, and the work of finding that out."""

from django.db import models

from assessments.models.runs import DeviceResult, Run
from riskweb.accounts.scope import HIDDEN_FROM_SITES
from riskweb.jobs.models import Job, State


class Simulation(models.Model):
    """The work of finding how sure a run is. It adds to the run and changes nothing in it."""

    run = models.OneToOneField(Run, models.CASCADE, related_name="simulation")
    inputs = models.BinaryField()
    """The run's arrays, emptied once the chunks are combined."""
    job = models.OneToOneField(Job, models.PROTECT, null=True, related_name="+")
    """The job that combines the chunks. There is none until all of them are done."""
    open_questions = models.JSONField(default=list)
    """A list of `OpenQuestion`: the ratings and missing facts that would settle the most."""

    at_sites = HIDDEN_FROM_SITES  # It is reached only through its run.

    def __str__(self) -> str:
        return f"Simulation of {self.run}"

    @property
    def state(self) -> str:
        """FAILED if any of its jobs failed, DONE once the chunks are combined, else RUNNING."""
        if self.job is None:
            has_failed = self.chunks.filter(job__state=State.FAILED).exists()
            return State.FAILED if has_failed else State.RUNNING
        if self.job.state in (State.FAILED, State.DONE):
            return State(self.job.state)
        return State.RUNNING


class Chunk(models.Model):
    """A share of a simulation's draws, which one job makes."""

    simulation = models.ForeignKey(Simulation, models.CASCADE, related_name="chunks")
    number = models.PositiveSmallIntegerField()
    job = models.OneToOneField(Job, models.PROTECT, related_name="+")
    tally = models.BinaryField(null=True)

    at_sites = HIDDEN_FROM_SITES

    def __str__(self) -> str:
        return f"Chunk {self.number}"


class Certainty(models.Model):
    """One device's chance of each zone, and the range of its rank."""

    result = models.OneToOneField(DeviceResult, models.CASCADE, primary_key=True)
    zone_1 = models.FloatField()
    zone_2 = models.FloatField()
    zone_3 = models.FloatField()
    zone_4 = models.FloatField()
    rank_low = models.PositiveIntegerField()
    rank_high = models.PositiveIntegerField()
    """The rank lies from `rank_low` to this in 90% of the draws."""
    borderline = models.BooleanField()

    at_sites = HIDDEN_FROM_SITES  # It is reached only through its result.

    def __str__(self) -> str:
        return f"{self.rank_low} to {self.rank_high}"

    @property
    def chances(self) -> list[tuple[int, float]]:
        return [(zone, getattr(self, f"zone_{zone}")) for zone in (4, 3, 2, 1)]
