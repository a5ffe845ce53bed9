import re
from datetime import UTC, datetime
from functools import partial

import pytest
from django.core.exceptions import ValidationError

from assessments.models import Rating, Subject
from assessments.plans.services import save_plan
from assessments.ratings.checks import Answer
from assessments.ratings.services import save_ratings
from assessments.reports.services import request_report
from assessments.runs.services import run_now
from assessments.services import save_panelist
from assessments.setup.copying import copy_assessment
from assessments.studies.runs import start_study_run
from assessments.studies.services import create_study
from maintenance.evaluations.services import sign_evaluation
from maintenance.routines.services import save_task
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role, User
from riskweb.history.models import Change
from riskweb.people.services import create_token
from tests.helpers import OPERATOR, counts, device, imported, rate, reviewed, run, seat, starter
from tests.maintenance.helpers import alerts, checked, days_ago
from tests.routes import every_address, replies, text_of

pytestmark = pytest.mark.django_db
QUERIES = ("", "?export=csv", "?export=xlsx", "?document")
# Its seconds could pass for a rating: 12:00:09.876512 holds 9.8765.
TIMESTAMP = re.compile(r"\d\d:\d\d:\d\d\.\d+")


@pytest.fixture
def secret(users, work):
    """One expert's ratings, in numbers that occur nowhere else, and every address that exists."""
    owner = User.objects.create(username="owner", role=Role.ENGINEER)
    scope, unit = starter("stethoscope"), device("Stethoscope", site="A", replacement_cost=100)
    mode, panelist = scope.modes.first(), seat("Owner", user=owner)
    for role in ("engineer", "manager"):
        seat(role, user=users[role])
    run()
    text = (
        f"Type,Failure mode,D1,O1,S1,Use hazards\n{scope},{mode},9.8765,8.7891,9.6543,\n"
        f"{scope},,,,,43.219\n"
    )
    upload = imported(text, "ratings", Actor(owner, "import"))
    rate(panelist, unit=unit, utilization=61.987)
    task = save_task(OPERATOR, scope.routines.get().tasks.first(), {"unit": "dB", "high": 5})
    checked(unit, {task: 6}, day=days_ago(400))
    inspection = checked(unit, {task: 7})
    latest = run_now(OPERATOR, panelist.assessment, simulates=True)
    evaluation = sign_evaluation(OPERATOR, {"conclusion": "continue", "findings": "Fine"})
    plan = save_plan(OPERATOR, None, {"name": "Plan", "run": latest, "budgets": [100]})
    study = create_study(OPERATOR, {"method": "classic-rpn", "items": [{"id": "a"}]})
    own = save_panelist(OPERATOR, None, {"assessment": study, "user": owner})
    save_ratings(OPERATOR, own, [Answer(Subject(item="a"), each, 8.7891) for each in "OSD"])
    computed = start_study_run(OPERATOR, study)
    work()
    scored = latest.results.get()
    given = (
        r"9\.8765|8\.7891|9\.6543|43\.219|61\.987|0\.43219|0\.61987|>8\.8<|>0\.43<|→ 8\.8|→ 9\.[79]"
    )
    pooled = [re.escape(str(each)[:5]) for each in (scored.occurrence, scored.detection)]
    records = {
        "runs": latest, "assessments": panelist.assessment, "devices": unit, "types": scope,
        "failure-modes": mode, "imports": upload, "jobs": latest.job, "panelists": panelist,
        "ratings": Rating.objects.get(criterion="O1"), "plans": plan, "people": owner,
        "studies": study, "study-runs": computed, "d": unit, "inspections": inspection,
        "readings": inspection.tasks.get(task=task), "alerts": alerts()[0],
        "evaluations": evaluation,
    }  # fmt: skip
    others = {
        "device": unit.pk,
        "device_type": scope.pk,
        "after": scope.pk,
        "seat": panelist.pk,
        "number": 1,
        "before": latest.pk,
        "kind": "ratings",
    }
    return owner, re.compile("|".join([given, *pooled])), every_address(records, others)


def showing(client, user, pattern, addresses):
    client.force_login(user)
    token = {"Authorization": f"Bearer {create_token(user, 'test', 1)}"}
    get = partial(client.get, headers=token, follow=True)
    found = set()
    for name, address in addresses:
        for reply in replies(get, address, QUERIES if name != "schema" else ()):
            if pattern.search(TIMESTAMP.sub("", text_of(reply, charts=False))):
                found.add(name)
    return found


@pytest.mark.parametrize(
    "role",
    [
        "engineer",
        "administrator",
        *(pytest.param(role, marks=pytest.mark.slow) for role in ("viewer", "manager")),
    ],
)
def test_no_route_leaks_a_blind_rating(secret, users, client, role):
    _owner, pattern, addresses = secret
    assert showing(client, users[role], pattern, addresses) == set()


def test_a_time_that_looks_like_a_rating_is_no_leak(secret, users, client):
    _owner, pattern, addresses = secret
    Change.objects.update(at=datetime(2026, 1, 1, 12, 0, 9, 876_512, tzinfo=UTC))
    of_the_log = [(name, address) for name, address in addresses if "audit" in address]
    assert showing(client, users["administrator"], pattern, of_the_log) == set()


def test_the_audit_log_hides_ratings_by_their_field_and_not_by_their_note(secret, users, client):
    _owner, pattern, addresses = secret
    of_the_log = [(name, address) for name, address in addresses if "audit" in address]
    Change.objects.update(note="Reworded")
    assert showing(client, users["administrator"], pattern, of_the_log) == set()
    Change.objects.update(holds_ratings=False)
    assert "audit-changes" in showing(client, users["administrator"], pattern, of_the_log)


@pytest.mark.slow
def test_the_same_search_finds_them_for_their_owner_and_once_the_review_is_open(
    secret, users, client
):
    owner, pattern, addresses = secret
    everywhere = {
        "device",
        "result",
        "ranking",
        "assessment",
        "compare",
        "api:rating-list",
        "api:rating-detail",
        "api:results",
    }
    own = {
        "rate-type",
        "seat-workbook",
        "import-rows",
        "study",
        "rate-study",
        "study-run",
        "api:study-detail",
        "api:study-run-list",
    }
    assert showing(client, owner, pattern, addresses) >= everywhere | own
    reviewed()
    assert showing(client, users["viewer"], pattern, addresses) >= everywhere


def test_a_manager_cannot_get_at_them_sideways(secret, users, api):
    manager, rating = Actor(users["manager"], "page"), Rating.objects.get(criterion="O1")
    panelist, mode = rating.panelist, rating.failure_mode
    with pytest.raises(ValidationError, match="their account stays"):
        save_panelist(manager, panelist, {"user": users["administrator"]})
    with pytest.raises(ValidationError, match="still rating blind"):
        copy_assessment(manager, panelist.assessment, "Next")
    with pytest.raises(ValidationError, match="still rating blind"):
        request_report(manager, run())
    guess = {
        "panelist": panelist.pk,
        "failure_mode": mode.pk,
        "criterion": "O1",
        "value": 1,
        "was": 1,
    }
    assert api("manager").post("/api/v1/ratings/", guess).status_code == 403
    right, wrong = (
        counts(
            imported(
                f"Expert,Type,Failure mode,O1\nOwner,Stethoscope,{mode},{each}\n",
                "ratings",
                manager,
                dry_run=True,
            )
        )
        for each in (8.7891, 2)
    )
    assert right == wrong == {"updated": 1}
