"""The addresses of this app's part of the API."""

from django.urls import path

from maintenance.api import calendar, inspections, monitoring, routines, schedules
from riskweb.api.resources import Router

router = Router()
router.register("routines", routines.Routines, "routine")
router.register("routine-tasks", routines.RoutineTasks, "routine-task")
router.register("schedules", schedules.Schedules, "schedule")
router.register("interval-overrides", schedules.IntervalOverrides, "interval-override")
router.register("inspections", inspections.Inspections, "inspection")
router.register("alerts", monitoring.Alerts, "alert")
router.register("evaluations", monitoring.Evaluations, "evaluation")
urlpatterns = [
    *router.urls,
    path("schedules/<int:id>/groups/", schedules.Groups.as_view(), name="groups"),
    path("schedules/<int:id>/calendar/", calendar.Proposed.as_view(), name="proposed-calendar"),
    path("calendar/", calendar.InForce.as_view(), name="calendar"),
    path("calendar/months/", calendar.Months.as_view(), name="calendar-months"),
    path("devices/<int:id>/checklist/", inspections.DeviceChecklist.as_view(), name="checklist"),
    path("monitoring/", monitoring.Monitoring.as_view(), name="monitoring"),
    path("monitoring/windows/", monitoring.Windows.as_view(), name="on-time-windows"),
]
