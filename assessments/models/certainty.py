from django.db import models

from assessments.models.runs import DeviceResult, Run
from riskweb.jobs.models import Job, State


class Simulation(models.Model):
    """The work of finding how sure a run is. It adds to the run and changes nothing in it."""

    run = models.OneToOneField(Run, models.CASCADE, related_name="simulation")
    inputs = models.BinaryField()
    """The run's arrays, emptied once the chunks are combined."""
    job = models.OneToOneField(Job, models.PROTECT, null=True, related_name="+")
    """The one that combines the chunks."""
    open_questions = models.JSONField(default=list)
    """The ratings and missing facts that would settle the most."""

    def __str__(self) -> str:
        return f"Simulation of {self.run}"

    @property
    def state(self) -> str:
        states = (
            {self.job.state}
            if self.job
            else {State.RUNNING, *self.chunks.values_list("job__state", flat=True)}
        )
        return (
            State.FAILED
            if State.FAILED in states
            else State.DONE
            if states == {State.DONE}
            else State.RUNNING
        )


class Chunk(models.Model):
    simulation = models.ForeignKey(Simulation, models.CASCADE, related_name="chunks")
    number = models.PositiveSmallIntegerField()
    job = models.OneToOneField(Job, models.PROTECT, related_name="+")
    tally = models.BinaryField(null=True)

    def __str__(self) -> str:
        return f"Chunk {self.number}"


class Certainty(models.Model):
    result = models.OneToOneField(DeviceResult, models.CASCADE, primary_key=True)
    zone_1 = models.FloatField()
    zone_2 = models.FloatField()
    zone_3 = models.FloatField()
    zone_4 = models.FloatField()
    rank_low = models.PositiveIntegerField()
    rank_high = models.PositiveIntegerField()
    """With `rank_low`, a 90% range."""
    borderline = models.BooleanField()

    def __str__(self) -> str:
        return f"{self.rank_low} to {self.rank_high}"

    @property
    def chances(self) -> list[tuple[int, float]]:
        return [(zone, getattr(self, f"zone_{zone}")) for zone in (4, 3, 2, 1)]
