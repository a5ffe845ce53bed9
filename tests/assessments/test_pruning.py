import io
from datetime import timedelta

import pytest
import time_machine
from django.core.management import call_command
from django.utils import timezone

from assessments.models import Certainty, DeviceResult, Profile, Run
from assessments.plans.services import save_plan
from assessments.runs.pruning import prune_if_due
from assessments.runs.services import run_now
from riskweb.history.models import Event
from tests.everything import addresses_of, make_everything
from tests.helpers import OPERATOR, device, run
from tests.routes import answer

pytestmark = pytest.mark.django_db


def days_later(days):
    return time_machine.travel(timezone.now() + timedelta(days=days))


def test_nothing_is_pruned_unless_it_is_set_or_old_enough(settings, work):
    device()
    runs = {run(), run()}
    for keep_days, age in ((0, 1000), (30, 29)):
        settings.KEEP_RUNS_DAYS = keep_days
        with days_later(age):
            prune_if_due()
            work()
        assert set(Run.objects.all()) == runs


def test_only_runs_that_nothing_rests_on_go(users, work, pages, settings):
    records = make_everything(users, work)
    assessment = records["assessments"]
    idle = run_now(OPERATOR, assessment, simulates=True)
    planned = run_now(OPERATOR, assessment)
    save_plan(OPERATOR, None, {"name": "Next year", "run": planned, "budgets": [1]})
    latest = run_now(OPERATOR, assessment)
    work()
    assert Certainty.objects.filter(result__run=idle).exists()
    settings.KEEP_RUNS_DAYS = 30
    with days_later(31):
        prune_if_due()
        work()
    assert set(Run.objects.all()) == {records["runs"], records["hindsight"], planned, latest}
    assert Run.of_studies.exists()
    assert not DeviceResult.objects.filter(run=idle.pk).exists()
    assert not Profile.objects.filter(run=idle.pk).exists()
    assert Event.objects.filter(action="pruned").count() == 1
    client = pages("administrator")
    for name, address in addresses_of(records):
        if name in ("audit", "job", "assessment", "dashboard", "sign-off", "device", "compare"):
            assert answer(client, "get", address).status_code in (200, 302)
    assert client.get(f"/jobs/{idle.job_id}/", follow=True).status_code in (200, 404)


def test_the_command_lists_before_it_deletes():
    device()
    old, latest = run(), run()
    listed = io.StringIO()
    with days_later(2):
        call_command("prune_runs", "--days=1", "--dry-run", stdout=listed)
        assert (listed.getvalue().split(":")[0], Run.objects.count()) == (str(old.pk), 2)
        call_command("prune_runs", "--days=1", verbosity=0)
    assert Run.objects.get() == latest
