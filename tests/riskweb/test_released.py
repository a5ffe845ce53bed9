"""What a released version stored opens in this one.

Each file in tests/released/ is a backup of `make_everything` by that version. Never change one.
"""

import pytest

from tests.helpers import ROOT
from tests.servers import Api, administrators_token, own_environment, riskweb, serving


@pytest.mark.parametrize(
    "backup", sorted((ROOT / "tests/released").iterdir()), ids=lambda each: each.stem
)
def test_its_records_results_and_report_are_all_there(backup, tmp_path):
    with own_environment(tmp_path) as own:
        riskweb(own, "restore", backup, check=True)
        with serving(own) as server:
            api = Api(server.address, administrators_token(own))
            counts = {
                name: api.call(f"{name}/")["count"]
                for name in ("devices", "work-orders", "ratings", "studies")
            }
            assert counts == {"devices": 3, "work-orders": 3, "ratings": 6, "studies": 1}
            [approval] = api.call("approvals/")["results"]
            first = api.call(f"runs/{approval['run']}/results/")["results"][0]
            assert (first["asset_tag"], first["rank"], first["strategy"]) == (
                "North",
                1,
                "predictive",
            )
            working = api.call(f"runs/{approval['run']}/results/{first['device']}/")
            assert max(each["rpi"] for each in working["modes"]) == first["rpi"]
            assert (
                api.call(f"plans/{approval['plan']}/lines/")["results"][0]["standing"] == "funded"
            )
            [computed] = api.call("study-runs/")["results"]
            assert api.get(f"{server.address}/api/v1/study-runs/{computed['id']}/xlsx/").ok
            [report] = api.call("reports/")["results"]
            pdf = api.get(f"{server.address}/api/v1/reports/{report['id']}/pdf/").content
            assert pdf.startswith(b"%PDF")
            assert api.ending(api.start_run())["state"] == "done"
