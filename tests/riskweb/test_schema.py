"""schemathesis sends what the schema allows and what it forbids, to a database with every record.

`SCHEMA_EXAMPLES=200 make test ARGS=tests/riskweb/test_schema.py` searches longer.
"""

import os
from contextlib import suppress

import hypothesis
import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, transaction
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from riskweb.people.services import create_token
from tests.everything import make_everything

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
EXAMPLES = int(os.environ.get("SCHEMA_EXAMPLES", 3))


def departures(operation, records, call):
    word = operation.path.split("/")[3]
    known = {
        "id": getattr(records.get(word), "pk", 1),
        "device": records["devices"].pk,
        "before": records["hindsight"].pk,
    }

    def check(case, is_known):
        if is_known:
            case.path_parameters = {
                name: known.get(name, each) for name, each in case.path_parameters.items()
            }
        with transaction.atomic():
            response = call(case)
            transaction.set_rollback(True)
        try:
            case.validate_response(response, checks=CHECKS)
        except schemathesis.errors.FailureGroup as group:
            found[str(group.exceptions[0])[:600]] = (
                f"{operation.label} {case.query} {case.body!r:.300}"
            )

    found = {}
    for mode in schemathesis.GenerationMode:
        cases = operation.as_strategy(generation_mode=mode)

        @hypothesis.settings(
            max_examples=EXAMPLES, suppress_health_check=list(hypothesis.HealthCheck)
        )
        @hypothesis.given(cases)
        def send(case):
            check(case, False)
            if case.path_parameters:
                check(case, True)

        with suppress(hypothesis.errors.Unsatisfiable, schemathesis.core.control.SkipTest):
            send()
    return [f"{request}\n{fault}" for fault, request in found.items()]


@pytest.mark.slow
def test_no_request_gives_a_server_error_or_departs_from_the_schema(users, work, settings, request):
    settings.API_RATE, records = 0, make_everything(users, work)
    for signal in (request_started, request_finished):  # As Django's own test client does.
        signal.disconnect(close_old_connections)
        request.addfinalizer(lambda signal=signal: signal.connect(close_old_connections))
    schema = schemathesis.openapi.from_wsgi("/api/schema/", WSGIHandler())
    headers = {"Authorization": f"Bearer {create_token(users['administrator'], 'test', 1)}"}
    operations = [each.ok() for each in schema.get_all_operations()]
    assert len(operations) > 100
    found = [
        fault
        for each in operations
        for fault in departures(each, records, lambda case: case.call(headers=headers))
    ]
    assert not found, "\n\n".join(found)
