"""Each service checks the role and the sites itself, whatever page or script calls it."""

from contextlib import nullcontext, suppress
from copy import copy
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.test import RequestFactory
from rest_framework.test import APIClient

from assessments import services as assessments
from assessments.models import Subject
from assessments.plans.services import save_plan
from assessments.ratings.checks import Answer
from assessments.ratings.services import save_ratings
from assessments.reports.services import request_report
from assessments.review.services import add_comment, open_review
from assessments.runs.services import run_now, start_run
from assessments.setup.copying import copy_assessment
from assessments.signoff.approvals import approve
from assessments.signoff.overrides import remove_override, save_override
from assessments.studies import services as studies
from assessments.studies.autofill import autofill_items
from assessments.studies.follow_ups import follow_up, record_strategies
from assessments.studies.runs import start_study_run
from assessments.studies.weights import use_weights
from devices.importing import services as importing
from devices.importing.kinds import KINDS
from devices.importing.options import Options
from devices.matching.services import set_group_types
from devices.models import Device, WorkOrder
from devices.modes.services import save_mode
from devices.orders.services import save_order, settle_waiting_orders
from devices.recalls.services import decide, save_recall
from devices.recalls.sync import start_sync
from devices.reliability.services import save_record_settings
from devices.types.services import merge_types, save_estimates, save_type
from devices.units.services import mark_as_distinct, merge_devices, save_device
from riskweb.accounts.access import Actor, find_managed, requires, rights, visible
from riskweb.accounts.models import Role
from riskweb.accounts.scope import Scope
from riskweb.people import services as people
from tests.everything import make_everything
from tests.helpers import OPERATOR, device, order, run, seat, starter

pytestmark = pytest.mark.django_db
REPAIR = {"kind": "corrective", "opened_on": date(2025, 1, 1)}
CHOICE = {"strategy": "predictive", "reason": "Mine"}


def calls_on(records):
    """By the least role that it takes: calls that stay within one's sites, and calls that do not.

    The records are at the site North, or cover every site.
    """
    unit, south, pump = records["devices"], records["south"], records["types"]
    fleet, latest, study = records["assessments"], records["runs"], records["studies"]
    northern, computed = records["northern"], records["study-runs"]
    mode, own_seat = records["failure-modes"], records["panelists"]
    waiting = importing.upload(OPERATOR, KINDS["devices"], "a.csv", b"Name\nPump\n")
    on_a_type = [Answer(Subject(None, mode.pk), "O1", "L")]
    return {
        "engineer": (
            {
                "new device": lambda actor: save_device(actor, None, {"name": "Pump"}),
                "tell apart": lambda actor: mark_as_distinct(actor, [south.pk]),
                "match names": lambda actor: set_group_types(actor, {}),
                "mode": lambda actor: save_mode(actor, mode, {"cause": "Wear"}),
                "order": lambda actor: save_order(actor, None, REPAIR | {"device": south}),
                "recall": lambda actor: save_recall(actor, None, {"firm": "A", "product": "B"}),
                "upload": lambda actor: importing.upload(actor, KINDS["devices"], "a", b"a"),
                "keep options": lambda actor: importing.keep_options(actor, waiting, Options()),
                "comment": lambda actor: add_comment(actor, fleet, Subject(pump.pk), "tools", "a"),
                "rate": lambda actor: save_ratings(actor, own_seat, on_a_type),
                "action": lambda actor: studies.change_items(actor, study, lambda item: item),
            },
            {
                "edit device": lambda actor: save_device(actor, unit, {"name": "Mine"}),
                "merge away": lambda actor: merge_devices(actor, [unit], south),
                "merge into": lambda actor: merge_devices(actor, [south], unit),
                "its order": lambda actor: save_order(actor, None, REPAIR | {"device": unit}),
                "edit order": lambda actor: save_order(actor, records["work-orders"], {"cost": 1}),
                "settle": lambda actor: settle_waiting_orders(
                    actor, WorkOrder.objects.none(), None
                ),
                "decide": lambda actor: decide(actor, records["recalls"], unit, "dismissed"),
                "start import": lambda actor: importing.start(actor, waiting, Options()),
                "its comment": lambda actor: add_comment(actor, northern, Subject(), "tools", "a"),
                "its seat": lambda actor: save_ratings(actor, records["northern seat"], on_a_type),
                "rate unit": lambda actor: save_ratings(
                    actor, own_seat, [Answer(Subject(device_id=unit.pk), "utilization", 5)]
                ),
            },
        ),
        "manager": (
            {
                "new assessment": lambda actor: assessments.save_assessment(
                    actor, None, {"name": "Mine"}
                ),
                "own override": lambda actor: save_override(
                    actor, None, CHOICE | {"assessment": fleet, "device": south}
                ),
                "report": lambda actor: request_report(actor, latest),
                "new study": lambda actor: studies.create_study(actor, {"method": "classic-rpn"}),
                "follow up": lambda actor: follow_up(actor, computed, None),
                "strategies": lambda actor: record_strategies(actor, computed, {}),
            },
            {
                "type": lambda actor: save_type(actor, pump, {"typical_price": 5}),
                "estimates": lambda actor: save_estimates(actor, {}),
                "merge types": lambda actor: merge_types(actor, pump, pump),
                "record settings": lambda actor: save_record_settings(actor, {}),
                "fetch recalls": start_sync,
                "assessment": lambda actor: assessments.save_assessment(
                    actor, fleet, {"sites": [south.site]}
                ),
                "reach out": lambda actor: assessments.save_assessment(
                    actor, None, {"name": "Mine", "sites": [unit.site]}
                ),
                "make current": lambda actor: assessments.save_assessment(
                    actor, None, {"name": "Mine", "is_current": True}
                ),
                "seat": lambda actor: assessments.save_panelist(actor, own_seat, {"weight": 9}),
                "unseat": lambda actor: assessments.remove_panelist(actor, own_seat),
                "rate for": lambda actor: save_ratings(actor, records["no account"], on_a_type),
                "review": lambda actor: open_review(actor, fleet),
                "copy": lambda actor: copy_assessment(actor, northern, "Next"),
                "run": lambda actor: start_run(actor, fleet),
                "plan": lambda actor: save_plan(
                    actor, None, {"name": "Mine", "run": latest, "budgets": [1]}
                ),
                "approve": lambda actor: approve(actor, latest, "Mine"),
                "override unit": lambda actor: save_override(
                    actor, None, CHOICE | {"assessment": fleet, "device": unit}
                ),
                "override type": lambda actor: save_override(
                    actor, None, CHOICE | {"assessment": fleet, "device_type": pump}
                ),
                "drop override": lambda actor: remove_override(actor, copy(records["overrides"])),
                "study": lambda actor: studies.change_study(actor, study, {}),
                "add items": lambda actor: studies.add_items(actor, study, []),
                "drop items": lambda actor: studies.change_items(actor, study, lambda item: None),
                "autofill": lambda actor: autofill_items(actor, study, "none"),
                "compute": lambda actor: start_study_run(actor, study),
                "weights": lambda actor: use_weights(actor, computed, fleet, "none"),
            },
        ),
        "administrator": (
            {},
            {
                "invite": lambda actor: people.invite(actor, role="viewer"),
                "withdraw": lambda actor: people.withdraw_invitation(
                    actor, copy(records["invitations"])
                ),
                "person": lambda actor: people.save_user(actor, records["people"], {"name": "A"}),
            },
        ),
    }


def denied(actor, calls):
    """The names of the calls that this actor may not make. Whatever the others do is undone."""
    names = set()
    for name, call in calls.items():
        with transaction.atomic():
            try:
                with suppress(ValidationError):
                    call(actor)
            except PermissionDenied:
                names.add(name)
            transaction.set_rollback(True)
    return names


def test_each_service_needs_its_role_and_stays_within_the_actors_sites(users, work):
    records = make_everything(users, work)
    records["south"] = device(site="South", device_type=records["types"])
    records["no account"] = seat("No account")
    records["northern"] = assessments.save_assessment(
        OPERATOR, None, {"name": "North", "sites": [records["sites"]]}
    )
    records["northern seat"] = assessments.save_panelist(
        OPERATOR, None, {"assessment": records["northern"], "user": users["engineer"]}
    )
    for role, (within, beyond) in calls_on(records).items():
        every_call = within | beyond
        lower_role = Role.values[Role.values.index(role) - 1]
        assert denied(Actor(users[lower_role], "page"), every_call) == every_call.keys(), role
        assert denied(Actor(users[role], "page"), every_call) == set(), role
        limited = copy(users[role])
        limited.limit = Scope.of([records["south"].site_id])
        assert denied(Actor(limited, "page"), every_call) == beyond.keys(), role


def test_an_engineer_who_becomes_a_viewer_can_no_longer_rate(users):
    own_seat = seat(user=users["engineer"])
    users["engineer"].role = Role.VIEWER
    answer = Answer(Subject(starter("stethoscope").pk), "tools", 1)
    with pytest.raises(PermissionDenied):
        save_ratings(Actor(users["engineer"], "page"), own_seat, [answer])


def test_a_plan_cannot_be_taken_over_by_moving_it_to_ones_own_run(users):
    south = device(site="South").site
    plan = save_plan(OPERATOR, None, {"name": "All", "run": run(), "budgets": [1]})
    own = assessments.save_assessment(OPERATOR, None, {"name": "South", "sites": [south]})
    users["manager"].site_ids = [south.pk]
    with pytest.raises(PermissionDenied):
        save_plan(Actor(users["manager"], "page"), plan, {"run": run_now(OPERATOR, own)})


def request_by(user):
    request = RequestFactory().get("/")
    request.user = user
    return request


@pytest.mark.parametrize(
    ("role", "sites", "everywhere", "allowed"),
    [
        ("manager", [1], False, True),
        ("engineer", [], False, False),
        ("manager", [], True, True),
        ("manager", [1], True, False),
        ("engineer", [], True, False),
    ],
)
def test_a_page_can_require_a_role_and_no_site_limit(users, role, sites, everywhere, allowed):
    page = requires(Role.MANAGER, everywhere=everywhere)(lambda request: HttpResponse())
    users[role].site_ids = sites
    with nullcontext() if allowed else pytest.raises(PermissionDenied):
        assert page(request_by(users[role])).status_code == 200


def test_a_limited_manager_is_offered_only_what_they_may_manage(users):
    south = device(site="South").site
    of_all = assessments.save_assessment(OPERATOR, None, {"name": "All"})
    own = assessments.save_assessment(OPERATOR, None, {"name": "South", "sites": [south]})
    manager = users["manager"]
    manager.site_ids = [south.pk]
    assert [rights(manager, over)["manager"] for over in (None, own, of_all)] == [True, True, False]
    assert not rights(manager)["manage_all"]
    assert not rights(users["engineer"])["manager"]
    with pytest.raises(PermissionDenied):
        find_managed(request_by(manager), type(of_all), pk=of_all.pk)


def test_the_api_checks_the_role_for_reading_and_for_writing(api, users):
    assert api("manager").get("/api/v1/audit/events/").status_code == 403
    assert api("viewer").post("/api/v1/devices/", {"name": ["no text"]}).status_code == 403
    limited = people.create_token(users["administrator"], "test", 1, site_ids=[1])
    client = APIClient(headers={"Authorization": f"Bearer {limited}"})
    assert client.get("/api/v1/audit/events/").status_code == 403
    assert client.get("/api/v1/devices/").status_code == 200


def test_the_api_needs_a_sign_in_and_keeps_imports_from_viewers(api):
    assert APIClient().get("/api/v1/devices/").status_code == 401
    assert api("viewer").get("/api/v1/imports/").status_code == 403


def test_a_list_holds_only_the_users_sites(users):
    own = device(site="South")
    device(site="North")
    users["viewer"].site_ids = [own.site_id]
    assert list(visible(request_by(users["viewer"]), Device.objects.all())) == [own]


def test_a_decision_is_signed_with_the_name_and_the_username(users):
    users["manager"].name = "Head of service"
    signatures = [Actor(user, "page").signature for user in (users["manager"], users["viewer"])]
    assert signatures == ["Head of service (manager)", "viewer"]
    assert OPERATOR.signature == "The operator"


def test_another_sites_run_and_study_are_out_of_reach(users):
    north = device(site="North").site
    northern = assessments.save_assessment(OPERATOR, None, {"name": "North", "sites": [north]})
    study = studies.create_study(OPERATOR, {"method": "classic-rpn", "items": [{"id": "a"}]})
    study.sites.set([north])
    finished = run_now(OPERATOR, northern)
    calls = {
        "report": lambda actor: request_report(actor, finished),
        "action": lambda actor: studies.change_items(actor, study, lambda item: item),
    }
    assert denied(Actor(users["manager"], "page"), calls) == set()
    users["manager"].site_ids = [device(site="South").site_id]
    assert denied(Actor(users["manager"], "page"), calls) == calls.keys()


def test_hindsight_over_several_sites_is_not_shown_to_one_of_them(users, pages):
    south = device(site="South")
    for year in (2024, 2025):
        order(south, date(year, 1, 1))
    fleet = assessments.ensure_current(OPERATOR)
    address = f"/runs/{run_now(OPERATOR, fleet, date(2024, 6, 1), looks_back=True).pk}/hindsight/"
    assert pages("viewer").get(address).status_code == 200
    users["viewer"].site_ids = [south.site_id]
    users["viewer"].save()
    assert pages("viewer").get(address).status_code == 403
