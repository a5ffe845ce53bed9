from datetime import UTC, datetime

import pytest
import time_machine
from django.core.cache import cache
from django.test import Client
from hypothesis import HealthCheck, settings
from rest_framework.test import APIClient

from riskweb.accounts.models import Role, User
from riskweb.jobs import services as jobs
from riskweb.people.services import create_token
from tests.helpers import PASSWORD

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The slowest files start first, or one worker would end the run alone."""
    files = "sites faults schema routes blind backup released_data command_line integrator"
    slowest = ("tests/browser/", *(f"test_{name}.py" for name in files.split()))
    items.sort(key=lambda item: not any(name in item.nodeid for name in slowest))


def pytest_make_parametrize_id(val, argname):
    """A zip file holds the time of its making, and parallel workers must agree on every id."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(autouse=True, scope="session")
def fixed_day():
    """Whenever the tests run, their day is the same and midnight is far off.

    The servers and commands that a test starts as processes keep the real time.
    """
    with time_machine.travel(datetime(2026, 12, 15, 9, tzinfo=UTC), tick=True):
        yield


@pytest.fixture
def real_time():
    """For a test that hands something that expires, such as a token, to a process."""
    with time_machine.travel(time_machine.escape_hatch.time.time(), tick=True):
        yield


@pytest.fixture(autouse=True)
def empty_cache():
    cache.clear()


@pytest.fixture
def users(db):
    people = {role.value: User(username=role.value, role=role) for role in Role}
    for person in people.values():
        person.set_password(PASSWORD)
        person.save()
    return people


@pytest.fixture
def pages(users):
    def signed_in(role):
        client = Client()
        client.force_login(users[role])
        return client

    return signed_in


@pytest.fixture
def api(users):
    def with_token(role):
        return APIClient(
            headers={"Authorization": f"Bearer {create_token(users[role], 'test', 1)}"}
        )

    return with_token


@pytest.fixture
def work(db):
    """Stands in for the worker: does every queued job."""

    def do_queued():
        while job := jobs.Job.objects.filter(state="queued").first():
            jobs.perform(job.pk)

    return do_queued
