from django.urls import path
from rest_framework.routers import SimpleRouter

from assessments.api import views

router = SimpleRouter()
router.register("assessments", views.Assessments, "assessment")
router.register("panelists", views.Panelists, "panelist")
router.register("ratings", views.Ratings, "rating")
router.register("runs", views.Runs, "run")
urlpatterns = [
    *router.urls,
    path("runs/<int:id>/results/", views.Results.as_view(), name="results"),
]
