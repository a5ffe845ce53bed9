"""A record of every kind, and an address for every route."""

from datetime import date
from decimal import Decimal

from assessments.forecasts.services import forecast_now
from assessments.models import Rating, Run, Subject
from assessments.plans.services import save_plan
from assessments.review.services import add_comment, open_review
from assessments.runs.services import run_now
from assessments.services import save_panelist
from assessments.signoff.approvals import approve
from assessments.signoff.overrides import save_override
from assessments.studies.exports import request_run_file
from assessments.studies.runs import start_study_run
from assessments.studies.services import create_study
from devices.orders.services import save_order
from devices.recalls.services import save_recall
from maintenance.evaluations.services import sign_evaluation
from maintenance.inspections.recording import Entry, record
from maintenance.models import Alert
from maintenance.monitoring.refreshing import refresh_monitoring
from maintenance.routines.services import add_model_routine, save_task
from maintenance.schedules.overrides import set_interval
from maintenance.schedules.services import schedule_now
from maintenance.schedules.signing import approve_schedule
from riskweb.accounts.models import Invitation
from riskweb.history.models import Change, Event
from riskweb.notices.models import Webhook
from riskweb.notices.services import send_test
from riskweb.people.services import invite
from tests.helpers import OPERATOR, device, imported, order, rate, seat, starter
from tests.maintenance.helpers import checked
from tests.routes import every_address

_LIMITS = {"low": 95, "high": 105}


def make_everything(users, work, shared="Shared", own="North"):
    """`own` is in each text that belongs to one site, and `shared` in the others."""
    pump = starter("infusion-pump")
    pump.name = shared
    pump.save()
    pump.modes.update(name=shared, cause=shared)
    mode = pump.modes.first()
    texts = dict.fromkeys(("asset_tag", "serial_number", "site", "department"), own)
    unit = device(
        own,
        device_type=pump,
        manufacturer="Acme",
        model="P100",
        in_service_on=date(2001, 1, 1),
        replacement_cost=50,
        **texts,
    )
    twins = "".join(f"{own} {n},{own} b,{own},{own}\n" for n in (2, 3))
    upload = imported(f"Name,Tag,Installed,Site\n{twins}")
    panelist = seat(shared, user=users["engineer"])
    rate(panelist, mode=mode, S1="VH")
    rate(panelist, unit=unit, utilization=60)
    for year in (2024, 2025):
        repair = order(unit, date(year, 1, 1), cause=own, number=f"{own} {year}")
    waiting = {"asset_tag": f"{own}?", "device_name": f"{own}?", "cause": own}
    save_order(OPERATOR, None, {"kind": "corrective", "opened_on": date(2025, 1, 1), **waiting})
    recall = save_recall(
        OPERATOR, None, {"firm": f"Acme {shared}", "product": f"P100 {shared}", "reason": shared}
    )
    measured = save_task(OPERATOR, pump.routines.get().tasks.get(unit="mL/h"), _LIMITS)
    inspection = checked(unit, {measured: 99}, note=own, person=own)
    record(OPERATOR, unit, Entry(key="1", result="fault", note=own, patient_harm=True))
    record(OPERATOR, unit, Entry(key="2", result="not-found", person=own))
    earlier = run_now(OPERATOR, panelist.assessment, date(2024, 6, 1), looks_back=True)
    assessment = open_review(OPERATOR, panelist.assessment)
    rate(seat(), mode=mode, S1="L")
    comment = add_comment(OPERATOR, assessment, Subject(None, mode.pk), "S1", shared)
    chosen = {"assessment": assessment, "strategy": "predictive", "reason": own}
    override = save_override(OPERATOR, None, chosen | {"device": unit})
    latest = run_now(OPERATOR, assessment, simulates=True)
    plan = save_plan(OPERATOR, None, {"name": shared, "run": latest, "budgets": [100]})
    work()
    routine = add_model_routine(OPERATOR, pump, {"model": shared, "manufacturer_source": shared})
    task = save_task(OPERATOR, pump.routines.first().tasks.first(), {"text": shared})
    first_group = schedule_now(OPERATOR, latest).groups.first()
    interval = set_interval(OPERATOR, first_group, Decimal(1), shared)
    schedule = schedule_now(OPERATOR, latest, {"hours_available": 100})
    approval = approve(OPERATOR, latest, shared, plan)
    work()
    addition = approve_schedule(OPERATOR, schedule, shared).addition
    refresh_monitoring()
    evaluation = sign_evaluation(OPERATOR, {"conclusion": "continue", "findings": own})
    webhook = Webhook.objects.create(url="https://hooks.invalid/", is_active=False)
    send_test(OPERATOR, webhook)
    risk = dict.fromkeys(("id", "name", "group", "phase", "treatment"), shared)
    rated = {"experts": {shared: 1}, "ratings": {shared: {shared: {"O": 1, "S": 2, "D": 3}}}}
    study = create_study(
        OPERATOR, {"method": "classic-rpn", "title": shared, "items": [risk], **rated}
    )
    save_panelist(OPERATOR, None, {"assessment": study, "user": users["engineer"]})
    computed = start_study_run(OPERATOR, study)
    work()
    exported = request_run_file(users["manager"], Run.of_studies.get(pk=computed.pk), "xlsx")
    work()
    forecast = forecast_now()
    invite(OPERATOR, role="viewer", name=shared)
    refresh_monitoring()  # Or every page of it would, where each request is undone.
    return {
        "runs": latest, "assessments": assessment, "devices": unit, "types": pump,
        "failure-modes": mode, "imports": upload, "people": users["viewer"],
        "invitations": Invitation.objects.get(), "jobs": earlier.job, "sites": unit.site,
        "panelists": panelist, "ratings": Rating.objects.filter(device=unit).get(),
        "work-orders": repair, "recalls": recall, "recall-matches": recall.matches.get(),
        "plans": plan, "studies": study, "study-runs": computed, "comments": comment,
        "overrides": override, "approvals": approval, "reports": approval.reports.first(),
        "routines": routine, "routine-tasks": task, "schedules": schedule, "additions": addition,
        "groups": schedule.groups.first(), "interval-overrides": interval,
        "hindsight": earlier, "api:event-detail": Event.objects.first(),
        "api:change-detail": Change.objects.first(),
        "d": unit, "inspections": inspection, "readings": inspection.tasks.get(task=measured),
        "alerts": Alert.objects.get(), "evaluations": evaluation, "webhooks": webhook,
        "deliveries": webhook.deliveries.get(), "forecasts": forecast, "study-exports": exported,
    }  # fmt: skip


def addresses_of(records):
    others = {
        "device": records["devices"].pk,
        "device_type": records["types"].pk,
        "after": records["types"].pk,
        "before": records["hindsight"].pk,
        "seat": records["panelists"].pk,
        "extension": "pdf",
        "kind": "devices",
        "method": "classic-rpn",
        "start": "blank",
        "number": 1,
    }
    return every_address(records, others)
