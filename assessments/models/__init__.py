from assessments.models.certainty import Certainty, Chunk, Simulation
from assessments.models.exports import StudyExport
from assessments.models.forecasts import Forecast, UnitForecast
from assessments.models.panels import PAIR, Assessment, Comment, Panelist, Rating, Subject
from assessments.models.plans import Plan, PlanLine, Standing
from assessments.models.runs import Basis, DeviceResult, Profile, Run
from assessments.models.signoff import Addition, Approval, Override, Report
from assessments.models.withdrawals import WithdrawnRating

__all__ = [
    "PAIR",
    "Addition",
    "Approval",
    "Assessment",
    "Basis",
    "Certainty",
    "Chunk",
    "Comment",
    "DeviceResult",
    "Forecast",
    "Override",
    "Panelist",
    "Plan",
    "PlanLine",
    "Profile",
    "Rating",
    "Report",
    "Run",
    "Simulation",
    "Standing",
    "StudyExport",
    "Subject",
    "UnitForecast",
    "WithdrawnRating",
]
