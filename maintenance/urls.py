from django.urls import path

from maintenance.calendar import views as calendar
from maintenance.evaluations import views as evaluations
from maintenance.inspections import views as inspections
from maintenance.monitoring.views import alerts
from maintenance.monitoring.views import figures as monitoring
from maintenance.printing import views as printing
from maintenance.routines import views as routines
from maintenance.schedules import views as schedules

urlpatterns = [
    path("routines/", routines.routine_list, name="routines"),
    path("types/<int:pk>/routine/", routines.routines_of, name="routines-of"),
    path("types/<int:pk>/routine/edit/", routines.edit_routine, name="edit-routine"),
    path("types/<int:pk>/routine/tasks/new/", routines.new_task, name="new-task"),
    path("routine-tasks/<int:pk>/edit/", routines.edit_task, name="edit-task"),
    path("intervals/", schedules.intervals, name="intervals"),
    path("runs/<int:pk>/intervals/new/", schedules.new_schedule, name="new-schedule"),
    path("schedules/<int:pk>/", schedules.schedule_page, name="schedule"),
    path("schedules/<int:pk>/again/", schedules.again, name="plan-again"),
    path("schedules/<int:pk>/approve/", schedules.approve, name="approve-schedule"),
    path("schedules/<int:pk>/calendar/", calendar.calendar, name="proposed-calendar"),
    path("groups/<int:pk>/", schedules.group_page, name="group"),
    path("groups/<int:pk>/interval/", schedules.set_interval, name="set-interval"),
    path("interval-overrides/<int:pk>/remove/", schedules.remove_interval, name="remove-interval"),
    path("calendar/", calendar.calendar, name="calendar"),
    # Printed labels hold this address, so it must never change.
    path("d/<int:pk>/", inspections.at_device, name="at-device"),
    path("print/", printing.print_page, name="print"),
    path("monitoring/", monitoring.monitoring, name="monitoring"),
    path("monitoring/windows/", monitoring.edit_windows, name="on-time-windows"),
    path("readings/<int:pk>/", monitoring.trend, name="trend"),
    path("alerts/", alerts.alert_list, name="alerts"),
    path("alerts/<int:pk>/", alerts.alert_page, name="alert"),
    path("evaluations/", evaluations.evaluations, name="evaluations"),
    path("evaluations/<int:pk>/pdf/", evaluations.evaluation_file, name="evaluation"),
]
