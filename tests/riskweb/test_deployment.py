import pytest

from tests.deployment import SERVICES, web_environment
from tests.helpers import ROOT
from tests.servers import riskweb


def test_the_deployment_check_is_clean_with_the_compose_files_environment():
    # The checks open no connection, and these hosts exist only among the containers.
    local = {"DATABASE_URL": "sqlite://:memory:", "REDIS_URL": "redis://127.0.0.1:1"}
    checked = riskweb(web_environment() | local, "check", "--deploy", "--fail-level", "WARNING")
    assert checked.returncode == 0, checked.stderr


@pytest.mark.parametrize("name", SERVICES)
def test_no_service_has_a_default_secret_runs_as_root_or_shares_a_disk(name):
    service = SERVICES[name]
    for variable, value in service["environment"].items():
        if value and variable.endswith(("_PASSWORD", "_KEY", "_URL", "_AUTH", "_SECRET")):
            assert ":?" in value
    assert service.get("user") or "\nUSER 10001\n" in (ROOT / "Dockerfile").read_text()
    assert ("volumes" in service) == (name == "postgres")
    assert "healthcheck" in service or name == "migrate"
