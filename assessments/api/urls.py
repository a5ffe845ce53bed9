from django.urls import path
from rest_framework.routers import SimpleRouter

from assessments.api import decisions, views

router = SimpleRouter()
router.register("assessments", views.Assessments, "assessment")
router.register("panelists", views.Panelists, "panelist")
router.register("ratings", views.Ratings, "rating")
router.register("runs", views.Runs, "run")
router.register("plans", decisions.Plans, "plan")
router.register("overrides", decisions.Overrides, "override")
router.register("approvals", decisions.Approvals, "approval")
router.register("reports", decisions.Reports, "report")
urlpatterns = [
    *router.urls,
    path("runs/<int:id>/results/", views.Results.as_view(), name="results"),
    path("plans/<int:id>/lines/", decisions.Lines.as_view(), name="lines"),
]
