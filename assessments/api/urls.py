from django.urls import path

from assessments.api import decisions, reading, starting, studies, views
from riskweb.api.resources import Router

router = Router()
router.register("assessments", views.Assessments, "assessment")
router.register("panelists", views.Panelists, "panelist")
router.register("ratings", views.Ratings, "rating")
router.register("runs", views.Runs, "run")
router.register("plans", decisions.Plans, "plan")
router.register("overrides", decisions.Overrides, "override")
router.register("approvals", decisions.Approvals, "approval")
router.register("reports", decisions.Reports, "report")
router.register("studies", studies.Studies, "study")
router.register("study-runs", studies.StudyRuns, "study-run")
router.register("comments", reading.Comments, "comment")
urlpatterns = [
    *router.urls,
    path("runs/<int:id>/results/", views.Results.as_view(), name="results"),
    path("runs/<int:id>/results/<int:device>/", reading.Working.as_view(), name="working"),
    path("runs/<int:id>/summary/", reading.Summary.as_view(), name="summary"),
    path("runs/<int:id>/since/<int:before>/", reading.Comparison.as_view(), name="since"),
    path("panelists/<int:id>/queue/", reading.Queue.as_view(), name="queue"),
    path(
        "assessments/<int:id>/disagreements/", reading.Disagreements.as_view(), name="disagreements"
    ),
    path("panelists/<int:id>/workbook/", reading.Workbook.as_view(), name="workbook"),
    path("studies/start/", starting.StudyStart.as_view(), name="study-start"),
    path("actions/", studies.Actions.as_view(), name="actions"),
    path("plans/<int:id>/lines/", decisions.Lines.as_view(), name="lines"),
    path("methods/", studies.Methods.as_view(), name="methods"),
]
