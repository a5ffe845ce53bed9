"""The addresses of this app's part of the API."""

from django.urls import path

from maintenance.api import calendar, routines, schedules
from riskweb.api.resources import Router

router = Router()
router.register("routines", routines.Routines, "routine")
router.register("routine-tasks", routines.RoutineTasks, "routine-task")
router.register("schedules", schedules.Schedules, "schedule")
router.register("interval-overrides", schedules.IntervalOverrides, "interval-override")
urlpatterns = [
    *router.urls,
    path("schedules/<int:id>/groups/", schedules.Groups.as_view(), name="groups"),
    path("schedules/<int:id>/calendar/", calendar.Proposed.as_view(), name="proposed-calendar"),
    path("calendar/", calendar.InForce.as_view(), name="calendar"),
    path("calendar/months/", calendar.Months.as_view(), name="calendar-months"),
]
