"""The rules of access, one at a time. test_sites.py looks for leaks on every route."""

import pytest
from django.contrib.sessions.models import Session
from django.core import checks
from django.core.exceptions import PermissionDenied
from django.db import models
from django.test.utils import isolate_apps

from assessments.models import Run
from assessments.runs.services import start_run
from assessments.services import save_assessment
from devices.models import Device, DeviceType
from riskweb.accounts.access import Actor
from riskweb.accounts.checks import check_site_rules
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.history.models import Change
from tests.helpers import OPERATOR, device

pytestmark = pytest.mark.django_db


@pytest.fixture
def north():
    return device(site="North").site


@pytest.fixture
def south():
    return device(site="South").site


def manager_of(users, *sites):
    users["manager"].site_ids = [site.pk for site in sites]
    users["manager"].save()
    return Actor(users["manager"], "page")


def assessment_of(*sites):
    return save_assessment(OPERATOR, None, {"name": f"At {sites}", "sites": sites})


def test_a_manager_of_one_site_cannot_run_an_assessment_of_two(users, north, south):
    with pytest.raises(PermissionDenied, match="sites other than yours"):
        start_run(manager_of(users, north), assessment_of(north, south))
    assert not Run.objects.exists()


def test_a_manager_of_some_sites_cannot_run_an_assessment_of_all(users, north, south):
    with pytest.raises(PermissionDenied, match="sites other than yours"):
        start_run(manager_of(users, north, south), assessment_of())


def test_a_manager_can_run_an_assessment_of_all_or_some_of_their_sites(users, north, south):
    manager = manager_of(users, north, south)
    start_run(manager, assessment_of(north, south))
    start_run(manager, assessment_of(north))
    assert Run.objects.count() == 2


def test_two_limits_that_share_no_site_leave_none(north, south):
    neither = Scope.of([north.pk]) & Scope.of([south.pk])
    assert not neither.narrow(Device.objects.all()).exists()
    assert not neither.holds(north.pk)


def test_a_limit_stays_when_joined_with_no_limit(north):
    limit = Scope.of([north.pk])
    assert limit & EVERYWHERE == EVERYWHERE & limit == limit


def test_a_limit_shows_shared_records_and_no_hidden_ones(north):
    limit = Scope.of([north.pk])
    assert limit.narrow(DeviceType.objects.all()).count() == DeviceType.objects.count() > 0
    assert Change.objects.exists()
    assert not limit.narrow(Change.objects.all()).exists()


def test_a_model_without_a_rule_is_not_shown_to_someone_limited(north):
    with pytest.raises(AttributeError, match="at_sites"):
        Scope.of([north.pk]).narrow(Session.objects.all())


def test_every_model_has_a_rule():
    assert check_site_rules in checks.registry.registry.get_checks()
    assert check_site_rules() == []


def test_the_system_check_names_a_new_model_without_a_rule():
    with isolate_apps("devices") as registry:

        class Routine(models.Model):  # noqa: DJ008
            class Meta:
                app_label = "devices"

        [error] = check_site_rules(list(registry.get_app_configs()))
    assert (error.id, error.obj) == ("riskweb.E001", Routine)


def test_a_limit_shows_and_holds_its_own_site_only(north, south):
    limit = Scope.of([north.pk])
    assert [limit.shows(site.device_set.get()) for site in (north, south)] == [True, False]
    assert [limit.holds(site) for site in (north.pk, south.pk, None)] == [True, False, False]


def test_scopes_differ_as_text_so_that_they_never_share_a_cache_entry():
    assert len({str(scope) for scope in (EVERYWHERE, Scope.of([1]), Scope.of([2]))}) == 3
