"""RISKWEB_LOCK_SHARED: failure modes and recalls hold for all sites."""

import pytest
from django.core.exceptions import PermissionDenied

from devices.models import Recall
from riskweb.accounts.access import Actor
from riskweb.people.services import save_user
from tests.helpers import OPERATOR, device, exported, imported, recall, starter


@pytest.fixture
def local(users):
    """The engineer, limited to one site."""
    return save_user(OPERATOR, users["engineer"], {"site_ids": [device(site="North").site_id]})


def statuses(client):
    mode = starter("infusion-pump").modes.first()
    return [
        client.patch(f"/api/v1/failure-modes/{mode.pk}/", {"cause": "Wear"}, "json").status_code,
        client.patch(
            f"/api/v1/recalls/{(Recall.objects.first() or recall()).pk}/",
            {"reason": "Fire"},
            "json",
        ).status_code,
    ]


def test_without_the_setting_one_sites_engineer_changes_them(local, api):
    assert statuses(api("engineer")) == [200, 200]


def test_with_it_only_those_with_all_sites_do(local, api, pages, settings):
    settings.LOCKS_SHARED_RECORDS = True
    assert statuses(api("engineer")) == [403, 403]
    assert statuses(api("manager")) == [200, 200]
    assert "/recalls/new/" in pages("manager").get("/recalls/").text
    assert "/recalls/new/" not in pages("engineer").get("/recalls/").text
    assert pages("engineer").get("/recalls/new/").status_code == 403


@pytest.mark.parametrize("kind", ["failure-modes", "recalls"])
def test_an_import_is_no_way_round_it(local, settings, kind):
    settings.LOCKS_SHARED_RECORDS = True
    recall()
    with pytest.raises(PermissionDenied):
        imported(exported(kind), kind, Actor(local, "page"))
