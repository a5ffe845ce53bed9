"""The addresses of this app's part of the API."""

from django.urls import path

from assessments.api import decisions, forecasts, new_studies, results, studies, views
from riskweb.api.resources import Router

router = Router()
router.register("assessments", views.Assessments, "assessment")
router.register("panelists", views.Panelists, "panelist")
router.register("ratings", views.Ratings, "rating")
router.register("runs", views.Runs, "run")
router.register("forecasts", forecasts.Forecasts, "forecast")
router.register("plans", decisions.Plans, "plan")
router.register("overrides", decisions.Overrides, "override")
router.register("approvals", decisions.Approvals, "approval")
router.register("additions", decisions.Additions, "addition")
router.register("reports", decisions.Reports, "report")
router.register("studies", studies.Studies, "study")
router.register("study-runs", studies.StudyRuns, "study-run")
router.register("comments", results.Comments, "comment")
urlpatterns = [
    *router.urls,
    path("runs/<int:id>/results/", views.Results.as_view(), name="results"),
    path("runs/<int:id>/results/<int:device>/", results.Working.as_view(), name="working"),
    path("runs/<int:id>/summary/", results.Summary.as_view(), name="summary"),
    path("runs/<int:id>/since/<int:before>/", results.Comparison.as_view(), name="since"),
    path("panelists/<int:id>/queue/", results.Queue.as_view(), name="queue"),
    path(
        "assessments/<int:id>/disagreements/", results.Disagreements.as_view(), name="disagreements"
    ),
    path("panelists/<int:id>/workbook/", results.Workbook.as_view(), name="workbook"),
    path("studies/start/", new_studies.StudyStart.as_view(), name="study-start"),
    path("actions/", studies.Actions.as_view(), name="actions"),
    path("plans/<int:id>/lines/", decisions.Lines.as_view(), name="lines"),
    path("forecasts/<int:id>/units/", forecasts.Units.as_view(), name="forecast-units"),
    path("methods/", studies.Methods.as_view(), name="methods"),
]
