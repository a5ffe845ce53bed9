"""Every route, as nobody and as each role. A new route fails here until it is given a role."""

from datetime import date

import pytest
from django.db import transaction
from django.test import Client

from assessments.models import Rating, Subject
from assessments.plans.services import save_plan
from assessments.review.services import add_comment, open_review
from assessments.runs.services import run_now
from assessments.setup.services import save_panelist
from assessments.signoff.approvals import approve
from assessments.signoff.overrides import save_override
from assessments.studies.runs import start_study_run
from assessments.studies.services import create_study
from devices.orders.services import save_order
from devices.recalls.services import save_recall
from devices.units.services import save_device
from riskweb.accounts.models import Invitation, Role
from riskweb.accounts.services import invite
from tests.helpers import OPERATOR, device, imported, rate, seat, starter
from tests.routes import every_address

HOSTILE = '<script>alert("x")</script>'
PUBLIC = {"sign-in", "sign-out", "join", "health", "schema", "api-docs"}
PAGES = {
    "viewer": """dashboard ranking run result assessments assessment devices device duplicates types
        type modes account change-password revoke-token job orders order reliability
        type-reliability unit-reliability recalls recall compare hindsight hindsights review
        certainty replacement plan compare-plans programme programme-of sign-off report studies
        study study-run compare-studies actions""",
    "engineer": """queue rate-type next-type rate-unit new-device edit-device retire-device
        settle-duplicates matching match-places new-mode edit-mode imports import import-preview
        import-again import-rows waiting-orders edit-order new-order new-recall edit-recall
        decide-recall seat-workbook respond rate-study edit-action study-pairs""",
    "manager": """start-run join-panel new-assessment edit-assessment edit-settings new-panelist
        edit-panelist remove-panelist new-type edit-type split-type merge-type record-settings
        sync-recalls next-assessment open-review new-plan edit-plan mark-in-plan override-unit
        override-type remove-override make-report choose-study upload-study open-example new-study
        edit-study study-settings study-criteria study-scale add-items edit-item remove-item
        follow-link start-study-run follow-up use-weights record-strategies""",
    "administrator": "people edit-person reset-password withdraw-invitation",
}
API_WRITERS = {
    "engineer": "device failure-mode rating work-order recall recall-match",
    "manager": """type type-reliability assessment assessment-copy assessment-open-review panelist
        run plan override approval report report-pdf report-xlsx study
        study-open-review study-run study-run-follow-up
        study-run-use-weights study-run-strategies""",
    "viewer": "site results lines methods",
}


@pytest.fixture
def addresses(users, work):
    """Each route's name and an address for it, over records with markup in every text."""
    pump = starter("infusion-pump")
    pump.name = HOSTILE
    pump.save()
    pump.modes.update(name=HOSTILE, cause=HOSTILE)
    unit = device(HOSTILE, device_type=pump, asset_tag=HOSTILE, site=HOSTILE, department=HOSTILE)
    upload = imported(f"Name,Tag,Installed\n{HOSTILE} 2,{HOSTILE},{HOSTILE}\n")
    panelist = seat(HOSTILE, user=users["engineer"])
    rate(panelist, mode=pump.modes.first(), S1="VH")
    unit = save_device(OPERATOR, unit, {"manufacturer": "Acme", "model": f"P100 {HOSTILE}"})
    for day, tag in (
        (date(2024, 1, 1), ""),
        (date(2025, 1, 1), ""),
        (date(2025, 1, 1), f"{HOSTILE}?"),
    ):
        named = {"asset_tag": tag, "device_name": f"{HOSTILE}?"} if tag else {"device": unit}
        order = save_order(
            OPERATOR, None, {"kind": "corrective", "opened_on": day, "cause": HOSTILE, **named}
        )
    recall = save_recall(
        OPERATOR, None, {"firm": f"Acme {HOSTILE}", "product": unit.model, "reason": HOSTILE}
    )
    finished = run_now(OPERATOR, panelist.assessment, date(2024, 6, 1), looks_back=True)
    assessment = open_review(OPERATOR, panelist.assessment)
    rate(seat(), mode=pump.modes.first(), S1="L")
    add_comment(OPERATOR, assessment, Subject(None, pump.modes.first().pk), "S1", HOSTILE)
    chosen = {"assessment": assessment, "strategy": "predictive", "reason": HOSTILE}
    override = save_override(OPERATOR, None, chosen | {"device": unit})
    latest = run_now(OPERATOR, assessment, simulates=True)
    plan = save_plan(OPERATOR, None, {"name": HOSTILE, "run": latest, "budgets": [100]})
    work()
    approval = approve(OPERATOR, latest, HOSTILE, plan)
    risk = {
        "id": HOSTILE,
        "name": HOSTILE,
        "group": HOSTILE,
        "phase": HOSTILE,
        "treatment": HOSTILE,
    }
    rated = {"experts": {HOSTILE: 1}, "ratings": {HOSTILE: {HOSTILE: {"O": 1, "S": 2, "D": 3}}}}
    study = create_study(
        OPERATOR, {"method": "classic-rpn", "title": HOSTILE, "items": [risk], **rated}
    )
    save_panelist(OPERATOR, None, {"assessment": study, "user": users["engineer"]})
    computed = start_study_run(OPERATOR, study)
    work()
    invite(OPERATOR, role="viewer", name=HOSTILE)
    by_first_word = {
        "runs": latest, "assessments": panelist.assessment, "devices": unit, "types": pump,
        "failure-modes": pump.modes.first(), "imports": upload, "people": users["viewer"],
        "invitations": Invitation.objects.get(), "jobs": finished.job, "sites": unit.site,
        "panelists": panelist, "ratings": Rating.objects.first(), "work-orders": order,
        "recalls": recall, "recall-matches": recall.matches.get(), "plans": plan,
        "studies": study, "study-runs": computed,
        "overrides": override, "approvals": approval, "reports": approval.reports.get(),
    }  # fmt: skip
    others = {
        "device": unit.pk,
        "device_type": pump.pk,
        "after": pump.pk,
        "seat": panelist.pk,
        "extension": "pdf",
        "method": "classic-rpn",
        "start": "blank",
        "number": 1,
    }
    return every_address(by_first_word, others, hindsight=finished)


def least_role(name, table):
    [role] = [role for role, names in table.items() if name in names.split()]
    return Role(role)


def answer(client, method, address):
    with transaction.atomic():
        response = getattr(client, method)(address)
        transaction.set_rollback(True)
    return response


def test_nobody_gets_past_the_sign_in(addresses):
    for name, address in addresses:
        for method in ("get", "post") if name not in PUBLIC else ():
            response = answer(Client(), method, address)
            if name.startswith("api:"):
                assert response.status_code == 401, address
            else:
                assert response.url.startswith("/sign-in/"), address


@pytest.mark.parametrize("role", Role.values)
def test_pages_admit_their_roles_and_keep_text_as_text(addresses, users, pages, role):
    client = pages(role)
    for name, address in addresses:
        if name not in PUBLIC and not name.startswith("api:"):
            for method in ("get", "post"):
                decides = name in ("hindsights", "sign-off") and method == "post"
                allowed = users[role].has_role(Role.MANAGER if decides else least_role(name, PAGES))
                response = answer(client, method, address)
                assert response.status_code in ((200, 302, 405) if allowed else (403,)), address
                assert b"<script>alert" not in response.content, address


@pytest.mark.parametrize("role", Role.values)
def test_the_api_lets_everyone_read_and_only_its_roles_write(addresses, users, api, role):
    client = api(role)
    for name, address in addresses:
        if name.startswith("api:"):
            resource = name.removeprefix("api:").removesuffix("-list").removesuffix("-detail")
            assert client.get(address).status_code == (
                405
                if resource.endswith(
                    ("-copy", "-open-review", "-follow-up", "-use-weights", "-strategies")
                )
                else 200
            ), address
            allowed = users[role].has_role(least_role(resource, API_WRITERS))
            for method in ("post", "patch", "delete"):
                status = answer(client, method, address).status_code
                assert status < 500, address
                assert (status != 403) == allowed, (method, address)


@pytest.mark.parametrize(
    "query",
    [
        "page=x",
        "page=99999999999999999999",
        "sort=nope",
        "sort=-name",
        "q=%00",
        "site=x",
        "zone=9",
        "device=99999999999999999999999",
        "rpi_threshold=nan&ti_threshold=2",
    ],
)
def test_a_mangled_query_is_no_crash(addresses, pages, query):
    client = pages("manager")
    for address in (
        "/",
        "/ranking/",
        "/devices/",
        "/types/",
        "/failure-modes/",
        "/imports/",
        "/work-orders/",
        "/recalls/",
        "/reliability/",
        "/replacement/",
        "/review/",
        "/plans/compare/",
    ):
        assert client.get(f"{address}?{query}").status_code == 200


def test_the_health_check_needs_no_sign_in(db, client):
    assert client.get("/healthz").json() == {"status": "ok"}
