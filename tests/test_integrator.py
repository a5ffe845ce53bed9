"""Another system's first hour, from the docs alone."""

import json
import re
import subprocess
import sys

import pytest

from tests.helpers import ROOT, table
from tests.servers import administrators_token, own_environment, program, serving


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    """Runs a command against a new instance, with the two variables that the docs name."""
    folder = tmp_path_factory.mktemp("integrator")
    with own_environment(folder / "home", migrated=True) as own, serving(own) as server:
        given = own | {"RISKWEB_URL": server.address, "RISKWEB_TOKEN": administrators_token(own)}

        def run(*command):
            done = subprocess.run(command, env=given, cwd=folder, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            return done

        yield run


@pytest.mark.slow
def test_the_curl_session_in_the_docs_reaches_a_ranking(shell):
    program("curl")
    [session] = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)
    ranking = json.loads(shell("bash", "-ec", session).stdout.splitlines()[-1])["results"]
    assert {each["asset_tag"]: each["basis"] for each in ranking} == {
        "00123": "starter",
        "00124": "starter",
    }


@pytest.mark.slow
def test_the_nightly_sync_pushes_pulls_and_can_be_run_again(shell, tmp_path):
    devices = [
        {"asset_tag": "0071", "name": "Stethoscope"},
        {"asset_tag": "0072", "name": "Ventilator"},
    ]
    repair = {"number": "W1", "asset_tag": "0072", "kind": "corrective", "opened_on": "2026-01-05"}
    files = [tmp_path / "devices.json", tmp_path / "orders.json"]
    for file, records in zip(files, (devices, [repair, {"number": "W2"}]), strict=True):
        file.write_text(json.dumps(records))
    first, second = (
        shell(sys.executable, ROOT / "docs/examples/nightly_sync.py", *files) for _night in "12"
    )
    guards = {each["asset_tag"]: each["guard"] for each in table(first.stdout)}
    assert guards.items() >= {"0071": "none", "0072": "life-support"}.items()
    assert "work-orders 1, refused: " in first.stderr
    assert second.stdout == first.stdout
    assert second.stderr.count("'created': 0, 'updated': 0") == 2
