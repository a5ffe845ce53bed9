"""Gathering what maintenance adds to a run's report."""

from django.utils import timezone

from assessments.extensions import REPORT_PARTS, FirstPage, ReportPart
from assessments.models import Approval, Run
from assessments.results.selectors import ranked_and_retired
from maintenance.calendar.refreshing import refresh_now
from maintenance.fleet.in_force import signed_schedule
from maintenance.fleet.ranks import Scores
from maintenance.monitoring.refreshing import refresh_monitoring
from maintenance.monitoring.watch import Watch
from maintenance.report import intervals
from maintenance.report.alternative import alternative_part
from maintenance.report.dossiers import Dossiers
from maintenance.report.groups import groups_of_register, groups_of_schedule
from maintenance.report.results import Results
from maintenance.report.review import latest_evaluation, next_review, review_part
from riskweb.accounts.scope import Scope

_MOST_ROWS = 8


def _report_part(run: Run, approval: Approval | None, scope: Scope) -> ReportPart:
    refresh_now()
    refresh_monitoring()
    ranked = scope.narrow(run.results.all())
    devices = ranked_and_retired(run, scope)
    sites = Scope.of(run.sites.values_list("pk", flat=True)) & scope
    is_whole_fleet = not (sites.is_limited or run.scope["departments"] or run.scope["device_types"])
    watch = Watch(devices, timezone.localdate(), Scores(run))
    results = Results(watch, devices, sites, is_whole_fleet=is_whole_fleet)

    schedule = signed_schedule(approval) if approval else run.schedules.finished().first()
    signed = schedule.signature.signed if approval and schedule else None
    if schedule:
        groups = groups_of_schedule(schedule, ranked)
        of_intervals = intervals.with_a_schedule(
            schedule, groups, shows_hours=scope.shows(schedule)
        )
    else:
        groups = groups_of_register(run, ranked, watch)
        of_intervals = intervals.without_a_schedule()
    evaluation = latest_evaluation(sites)
    review_on = next_review(approval, signed, evaluation) if approval else None
    dossiers = Dossiers(run, signed, watch, results.changes, review_on)
    pieces = [
        of_intervals,
        alternative_part(groups, dossiers),
        (results.first_page(), [results.section(_MOST_ROWS)]),
        review_part(evaluation, review_on, scope),
    ]
    upkeeps = {pk: alike.upkeep for alike in groups for pk in alike.device_ids}
    return ReportPart(
        sections=[section for _page, sections in pieces for section in sections],
        first_page=FirstPage.joined(page for page, _sections in pieces),
        months={
            pk: each.months for pk, each in upkeeps.items() if schedule and each.months is not None
        },
        is_alternative={pk: each.is_alternative for pk, each in upkeeps.items()},
    )


REPORT_PARTS.append(_report_part)
