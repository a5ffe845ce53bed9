"""Every route, as nobody and as each role. A new route fails here until it is given a role."""

import pytest
from django.test import Client

from riskweb.accounts.models import Role
from tests.everything import addresses_of, make_everything
from tests.routes import answer

HOSTILE = '<script>alert("x")</script>'
PUBLIC = {
    "language",
    "sign-in",
    "sign-out",
    "join",
    "forgotten-password",
    "health",
    "metrics",
    "schema",
    "api-docs",
    "no-resource",
    "oidc-start",
    "oidc-callback",
}
PAGES = {
    "viewer": """dashboard search ranking run result assessments assessment devices device
        duplicates types type modes account change-password revoke-token job orders order
        reliability type-reliability unit-reliability recalls recall compare hindsight
        hindsights review certainty replacement plan compare-plans programme programme-of
        sign-off report studies study study-run compare-studies actions library-changes routines
        routines-of intervals schedule group calendar proposed-calendar at-device print monitoring
        trend alerts alert evaluations evaluation plan-brief choose-mail forecast
        forecast-units forecast-record forecast-again compare-models worksheet export-worksheet
        export-study-run study-export""",
    "engineer": """queue rate-type next-type rate-unit new-device edit-device retire-device
        settle-duplicates matching match-places new-mode edit-mode imports import import-preview
        import-again import-rows waiting-orders edit-order new-order new-recall edit-recall
        decide-recall seat-workbook respond rate-study edit-action study-pairs causes
        retire-unlisted catch-all edit-routine new-task edit-task save-worksheet""",
    "manager": """start-run ages-and-prices join-panel new-assessment edit-assessment
        edit-settings new-panelist edit-panelist remove-panelist new-type edit-type split-type
        merge-type record-settings sync-recalls next-assessment open-review new-plan edit-plan
        mark-in-plan override-unit override-type remove-override make-report choose-study
        upload-study open-example new-study edit-study study-settings study-criteria study-scale
        add-items edit-item remove-item follow-link start-study-run follow-up use-weights
        record-strategies add-plan new-schedule plan-again approve-schedule set-interval
        remove-interval on-time-windows remake-plans worksheet-preview""",
    "administrator": """people edit-person reset-password withdraw-invitation audit audit-changes
        notices test-notice retry-notices edit-webhook remove-webhook""",
}
API_WRITERS = {
    "viewer": """site results lines methods me token export reliability working summary since
        queue disagreements actions groups calendar calendar-months proposed-calendar inspection
        checklist monitoring forecast-units compare-models""",
    "engineer": """device device-bulk failure-mode rating work-order work-order-bulk recall
        comment recall-match import import-preview import-remarks import-start names duplicates
        place-orders workbook causes retire-unlisted routine routine-task device-fhir""",
    "manager": """type type-reliability type-merge type-split assessment assessment-copy run
        plan assessment-open-review panelist override approval report report-pdf report-xlsx
        study study-start
        study-fill study-open-review study-run study-run-follow-up study-run-use-weights
        study-run-strategies study-run-pdf study-run-xlsx record-settings recall-sync addition
        schedule schedule-approve interval-override plan-brief alert alert-answer evaluation
        evaluation-pdf on-time-windows forecast forecast-totals forecast-record""",
    "administrator": "person invitation event change webhook delivery",
}
ONLY_FOR_WRITERS = ("import", "workbook", "causes", *API_WRITERS["administrator"].split())
POSTED_BY_MANAGERS = ("hindsights", "sign-off", "alert", "evaluations", "evaluation")
NOT_TO_GET = """copy open-review follow-up use-weights strategies bulk merge split fill preview
    start place-orders retire-unlisted token-detail approve answer"""


@pytest.fixture
def addresses(users, work):
    return addresses_of(make_everything(users, work, HOSTILE, HOSTILE))


def least_role(name, table):
    [role] = [role for role, names in table.items() if name in names.split()]
    return Role(role)


def test_nobody_gets_past_the_sign_in(addresses):
    for name, address in addresses:
        for method in ("get", "post") if name not in PUBLIC else ():
            response = answer(Client(), method, address)
            if name.startswith("api:"):
                assert response.status_code == 401, address
            else:
                assert response.url.startswith("/sign-in/"), address


def test_pages_admit_their_roles_and_keep_text_as_text(addresses, users, pages):
    for role in Role.values:
        assert_pages_admit(role, pages(role), addresses, users)


def test_the_api_lets_everyone_read_and_only_its_roles_write(addresses, users, api):
    for role in Role.values:
        assert_api_admits(role, api(role), addresses, users)


def assert_pages_admit(role, client, addresses, users):
    for name, address in addresses:
        if name not in PUBLIC and not name.startswith("api:"):
            for method in ("get", "post"):
                decides = name in POSTED_BY_MANAGERS and method == "post"
                allowed = users[role].has_role(Role.MANAGER if decides else least_role(name, PAGES))
                response = answer(client, method, address)
                assert response.status_code in ((200, 302, 405) if allowed else (403,)), (
                    role,
                    address,
                )
                is_a_pdf = response.get("Content-Type") == "application/pdf"
                assert is_a_pdf or b"<script>alert" not in response.content, address


def assert_api_admits(role, client, addresses, users):
    for name, address in addresses:
        if name.startswith("api:"):
            resource = name.removeprefix("api:").removesuffix("-list").removesuffix("-detail")
            allowed = users[role].has_role(least_role(resource, API_WRITERS))
            if resource.startswith(ONLY_FOR_WRITERS) and not allowed:
                expected = 403
            else:
                expected = 405 if name.endswith(tuple(NOT_TO_GET.split())) else 200
            assert client.get(address).status_code == expected, (role, address)
            for method in ("post", "patch", "delete"):
                status = answer(client, method, address).status_code
                assert status < 500, address
                assert (status != 403) == allowed, (role, method, address)


def test_a_mangled_query_is_no_crash(addresses, pages):
    client = pages("manager")
    queries = """page=x page=99999999999999999999 sort=nope sort=-name q=%00 site=x zone=9
        device=99999999999999999999999 rpi_threshold=nan&ti_threshold=2"""
    lists = """/ /search/ /ranking/ /devices/ /types/ /failure-modes/ /imports/ /work-orders/
        /recalls/ /reliability/ /replacement/ /review/ /plans/compare/ /calendar/ /routines/
        /monitoring/ /alerts/ /print/ /forecast/units/"""
    for address in lists.split():
        for query in queries.split():
            assert client.get(f"{address}?{query}", follow=True).status_code == 200, (
                address,
                query,
            )


def test_the_health_check_needs_no_sign_in(db, client):
    assert client.get("/healthz").json() == {"status": "ok"}
