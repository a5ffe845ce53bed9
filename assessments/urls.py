from django.urls import path

from assessments.certainty import views as certainty
from assessments.dashboard import views as dashboard
from assessments.forecasts import views as forecasts
from assessments.hindsight import views as hindsight
from assessments.plans import views as plans
from assessments.ratings import views as ratings
from assessments.review import views as review
from assessments.runs import views as runs
from assessments.setup import views as setup
from assessments.signoff import views as signoff

# A route without an id stands for the current assessment, or for its newest finished run.
urlpatterns = [
    path("", dashboard.dashboard, name="dashboard"),
    path("ranking/", dashboard.ranking, name="ranking"),
    path("runs/<int:pk>/", dashboard.dashboard, name="run"),
    path("runs/<int:pk>/ranking/", dashboard.ranking, name="ranking"),
    path("runs/<int:pk>/devices/<int:device>/", dashboard.result, name="result"),
    path("runs/<int:pk>/compare/", dashboard.compare, name="compare"),
    path("runs/<int:pk>/hindsight/", hindsight.hindsight_page, name="hindsight"),
    path("hindsight/", hindsight.hindsight_list, name="hindsights"),
    path("forecast/", forecasts.forecast_page, name="forecast"),
    path("forecast/units/", forecasts.unit_list, name="forecast-units"),
    path("forecast/record/", forecasts.record_page, name="forecast-record"),
    path("forecast/again/", forecasts.try_again, name="forecast-again"),
    path("runs/start/", runs.start, name="start-run"),
    path("rate/", ratings.rating_queue, name="queue"),
    path("rate/join/", setup.join_panel, name="join-panel"),
    path("assessments/", setup.assessment_list, name="assessments"),
    path("assessments/new/", setup.edit_assessment, name="new-assessment"),
    path("assessments/<int:pk>/", setup.assessment_page, name="assessment"),
    path("assessments/<int:pk>/edit/", setup.edit_assessment, name="edit-assessment"),
    path("assessments/<int:pk>/settings/", setup.edit_settings, name="edit-settings"),
    path("assessments/<int:pk>/run/", runs.start, name="start-run"),
    path("assessments/<int:pk>/panel/new/", setup.edit_panelist, name="new-panelist"),
    path("assessments/<int:pk>/panel/join/", setup.join_panel, name="join-panel"),
    path("assessments/<int:pk>/panel/<int:seat>/", setup.edit_panelist, name="edit-panelist"),
    path(
        "assessments/<int:pk>/panel/<int:seat>/remove/",
        setup.remove_panelist,
        name="remove-panelist",
    ),
    path("assessments/<int:pk>/rate/", ratings.rating_queue, name="queue"),
    path("assessments/<int:pk>/rate/types/<int:device_type>/", ratings.rate_type, name="rate-type"),
    path("assessments/<int:pk>/rate/types/<int:after>/next/", ratings.next_type, name="next-type"),
    path("assessments/<int:pk>/rate/devices/<int:device>/", ratings.rate_unit, name="rate-unit"),
    path(
        "assessments/<int:pk>/panel/<int:seat>/workbook/",
        ratings.seat_workbook,
        name="seat-workbook",
    ),
    path("assessments/<int:pk>/next/", setup.next_assessment, name="next-assessment"),
    path("review/", review.review, name="review"),
    path("assessments/<int:pk>/review/", review.review, name="review"),
    path("assessments/<int:pk>/review/open/", review.open_review, name="open-review"),
    path("assessments/<int:pk>/review/respond/", review.respond, name="respond"),
    path("runs/<int:pk>/certainty/", certainty.panel, name="certainty"),
    path("replacement/", plans.replacement, name="replacement"),
    path("runs/<int:pk>/replacement/", plans.replacement, name="replacement"),
    path("runs/<int:pk>/plans/remake/", plans.remake, name="remake-plans"),
    path("runs/<int:pk>/plans/new/", plans.new_plan, name="new-plan"),
    path("assessments/<int:pk>/ages-and-prices/", plans.ages_and_prices, name="ages-and-prices"),
    path("plans/compare/", plans.compare_plans, name="compare-plans"),
    path("plans/<int:pk>/", plans.plan_page, name="plan"),
    path("plans/<int:pk>/brief/", plans.plan_brief, name="plan-brief"),
    path("plans/<int:pk>/edit/", plans.edit_plan, name="edit-plan"),
    path("plans/<int:pk>/mark/", plans.mark, name="mark-in-plan"),
    path("programme/", signoff.programme, name="programme"),
    path("assessments/<int:pk>/programme/", signoff.programme, name="programme-of"),
    path(
        "assessments/<int:pk>/override/devices/<int:device>/",
        signoff.edit_override,
        name="override-unit",
    ),
    path(
        "assessments/<int:pk>/override/types/<int:device_type>/",
        signoff.edit_override,
        name="override-type",
    ),
    path("overrides/<int:pk>/remove/", signoff.remove_override, name="remove-override"),
    path("runs/<int:pk>/programme/", signoff.sign_off, name="sign-off"),
    path("approvals/<int:pk>/add-plan/", signoff.add_plan, name="add-plan"),
    path("runs/<int:pk>/report/", signoff.make_report, name="make-report"),
    path("reports/<int:pk>/<slug:extension>/", signoff.report_file, name="report"),
]
