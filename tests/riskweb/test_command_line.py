"""The commands as a user runs them: separate processes on an empty data folder."""

import json
import os
import re
import subprocess
import sys
import zipfile
from urllib.request import Request, urlopen

import pytest

from tests.helpers import ROOT, table
from tests.servers import own_environment, riskweb, serving


@pytest.fixture
def environment(tmp_path):
    with own_environment(tmp_path / "home") as own:
        yield own


def test_study_needs_no_data_folder_and_names_a_fault(tmp_path):
    file = tmp_path / "study.json"
    study = json.loads((ROOT / "tests/reference/ti-rpi.json").read_text())["study"]
    file.write_text(json.dumps(study))
    nowhere = {**os.environ, "RISKWEB_HOME": str(file / "cannot-exist")}
    assert (
        json.loads(riskweb(nowhere, "study", file).stdout)["tables"]["ranking"][0]["id"]
        == "incubator"
    )

    file.write_text(json.dumps({**study, "experts": {"E1": -1}}))
    refused = riskweb(nowhere, "study", file)
    assert (refused.returncode, refused.stdout) == (1, "")
    assert "experts.E1" in refused.stderr


def test_migrate_import_and_rank_need_no_flags(environment, tmp_path):
    file = tmp_path / "inventario.csv"
    rows = "Placa;Equipo;Estado\n007;Ventilador;\n8;Báscula;Baja\n9;Desfibrilaor;Operativo\n"
    file.write_bytes(rows.encode("cp1252"))
    assert "riskweb migrate" in riskweb(environment, "rank").stderr
    riskweb(environment, "migrate", check=True)
    assert "3 created" in riskweb(environment, "import_file", "devices", file, check=True).stdout

    ventilator, misspelt = table(riskweb(environment, "rank", check=True).stdout)
    assert list(ventilator) == [
        "rank",
        "asset_tag",
        "name",
        "type",
        "rpi",
        "ti",
        "zone",
        "strategy",
        "guard",
        "basis",
    ]
    assert (ventilator["rank"], ventilator["asset_tag"], ventilator["basis"]) == (
        "1",
        "007",
        "starter",
    )
    assert list(misspelt.values())[3:] == [
        "",
        "",
        "",
        "",
        "time-based",
        "life-support",
        "not-assessed",
    ]
    export = riskweb(
        {**environment, "LC_ALL": "C", "PYTHONIOENCODING": "ascii"}, "export_file", "devices"
    )
    assert table(export.stdout)[1]["name"] == "Báscula"


def test_the_wheel_serves_the_demo_outside_the_checkout(environment, tmp_path):
    build = [
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "--target",
        "wheel",
        "--directory",
        tmp_path,
    ]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "installed")
    assert len(list((tmp_path / "installed/riskweb/locale").rglob("*.mo"))) == 4
    environment["PYTHONPATH"] = str(tmp_path / "installed")
    with serving(environment, "--demo", cwd=tmp_path) as server:
        page = urlopen(server.address).read().decode()
        assert "This is the demo" in page
        in_spanish = Request(server.address, headers={"Accept-Language": "es"})
        assert "Ingresar" in urlopen(in_spanish).read().decode()
        styles = re.findall(r'rel="stylesheet" href="(.*?)"', page)
        assert [urlopen(server.address + each).status for each in styles] == [200, 200]
    assert server.process.returncode == 0
    assert (tmp_path / "home/demo/riskweb.sqlite3").exists()
    assert not (tmp_path / "home/riskweb.sqlite3").exists()
