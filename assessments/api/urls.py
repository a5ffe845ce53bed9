from django.urls import path
from rest_framework.routers import SimpleRouter

from assessments.api import decisions, studies, views

router = SimpleRouter()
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
urlpatterns = [
    *router.urls,
    path("runs/<int:id>/results/", views.Results.as_view(), name="results"),
    path("plans/<int:id>/lines/", decisions.Lines.as_view(), name="lines"),
    path("methods/", studies.Methods.as_view(), name="methods"),
]
