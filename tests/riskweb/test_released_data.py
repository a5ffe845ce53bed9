"""What a released version stored opens, whole, in this one.

Each zip in tests/released/ is a backup made by a released version. The file of the same name in
readings/ is what that version's API gave for it. Never change either.
"""

import hashlib
import json
from contextlib import ExitStack, contextmanager

import pytest

from tests.helpers import ROOT
from tests.servers import Api, administrators_token, own_environment, riskweb, serving, wait_for

RELEASED = ROOT / "tests/released"
BACKUPS = sorted(path.stem for path in RELEASED.glob("*.zip"))


@contextmanager
def restored(name, folder):
    with own_environment(folder) as environment:
        riskweb(environment, "restore", RELEASED / f"{name}.zip", check=True)
        with serving(environment) as server:
            yield Api(server.address, administrators_token(environment))


@pytest.fixture(scope="module")
def instances(tmp_path_factory):
    """The API of each restored backup, by the backup's name."""
    with ExitStack() as stack:
        yield {
            name: stack.enter_context(restored(name, tmp_path_factory.mktemp("released")))
            for name in BACKUPS
        }


def reading(name):
    return json.loads((RELEASED / "readings" / f"{name}.json").read_text())


def only_keys_of(then, now):
    """A later version may add fields to a reply."""
    return {key: now[key] for key in then}


@pytest.mark.parametrize("name", BACKUPS)
def test_every_record_is_there(instances, name):
    counts = reading(name)["counts"]
    assert {kind: instances[name].call(f"{kind}/")["count"] for kind in counts} == counts


@pytest.mark.parametrize("name", BACKUPS)
def test_scores_facts_intensities_and_their_sources_read_as_they_did(instances, name):
    for stored in reading(name)["results"]:
        then = stored["result"]
        results = instances[name].call(f"runs/{stored['run']}/results/")["results"]
        [now] = [result for result in results if result["device"] == then["device"]]
        assert only_keys_of(then, now) == then


@pytest.mark.parametrize("name", BACKUPS)
def test_the_working_of_every_failure_mode_reads_as_it_did(instances, name):
    for stored in reading(name)["results"]:
        working = instances[name].call(
            f"runs/{stored['run']}/results/{stored['result']['device']}/"
        )
        assert working["modes"] == stored["modes"]


@pytest.mark.parametrize("name", BACKUPS)
def test_plans_read_as_they_did(instances, name):
    for plan, lines in reading(name)["lines"].items():
        now = instances[name].call(f"plans/{plan}/lines/")["results"]
        assert [only_keys_of(*pair) for pair in zip(lines, now, strict=True)] == lines


@pytest.mark.parametrize("name", BACKUPS)
def test_a_new_run_finishes(instances, name):
    api = instances[name]
    assert api.ending(api.start_run())["state"] == "done"


def test_intervals_inspections_and_signed_files_read_as_they_did(instances):
    api, stored = instances["0.2.0"], reading("0.2.0")
    for path, records in stored["replies"].items():
        now = api.call(path)["results"]
        assert [only_keys_of(*pair) for pair in zip(records, now, strict=True)] == records
    for path, digest in stored["files"].items():
        assert hashlib.sha256(api.get(f"{api.address}/api/v1/{path}").content).hexdigest() == digest


def test_a_signed_report_and_a_study_still_download(instances):
    api = instances["0.1.0"]
    [report] = api.call("reports/")["results"]
    assert api.get(f"{api.address}/api/v1/reports/{report['id']}/pdf/").content.startswith(b"%PDF")
    [computed] = api.call("study-runs/")["results"]
    assert api.get(f"{api.address}/api/v1/study-runs/{computed['id']}/xlsx/").ok


def test_an_old_approval_has_no_intervals_and_its_run_can_be_given_some(instances):
    api = instances["0.1.0"]
    [approval] = api.call("approvals/")["results"]
    calendar = api.call("calendar/")["results"]
    assert calendar and "approved" not in {booking["basis"] for booking in calendar}
    assert api.call("routine-tasks/")["count"] > 1000
    made = api.post(f"{api.address}/api/v1/schedules/", json={"run": approval["run"]}).json()
    assert api.ending(f"schedules/{made['id']}/")["state"] == "done"


def test_a_run_and_a_simulation_that_were_waiting_at_the_upgrade_finish(instances):
    api = instances["52890ce"]
    assert api.ending("runs/3/")["state"] == "done"
    wait_for(lambda: api.call("runs/2/results/")["results"][0]["certainty"])


def test_stored_ratings_stay_out_of_the_audit_log_and_a_reason_like_them_shows(instances):
    changes = instances["52890ce"].call("audit/changes/?page_size=1000")["results"]
    of_seats = [change["summary"] for change in changes if change["subject"].endswith("panelist")]
    assert set(of_seats) == {"Created", *(f"Ratings given or changed: {n}" for n in (1, 2))}
    assert any("Rated by the maker" in change["summary"] for change in changes)


def test_released_migrations_are_untouched():
    digests = json.loads((RELEASED / "readings" / "migrations.json").read_text())
    # By line, since a checkout on Windows may change the line ends.
    texts = {path: "\n".join((ROOT / path).read_text("utf-8").splitlines()) for path in digests}
    now = {path: hashlib.sha256(text.encode()).hexdigest() for path, text in texts.items()}
    assert now == digests
