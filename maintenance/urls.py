from django.urls import path

from maintenance.calendar import views as calendar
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
]
