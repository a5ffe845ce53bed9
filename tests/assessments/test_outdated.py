"""A run is outdated once something that feeds it has changed, and by nothing else."""

import re
from datetime import date

import pytest
from django.apps import apps
from django.db import connection
from django.test.utils import CaptureQueriesContext

from assessments.results import selectors
from assessments.results.selectors import is_outdated
from assessments.services import ensure_current, save_assessment, save_panelist
from assessments.signoff.overrides import save_override
from devices.models import Import
from devices.modes.services import save_mode
from devices.reliability.services import save_record_settings
from devices.types.services import save_type
from riskweb.history.services import build_change
from tests.helpers import OPERATOR, device, imported, order, recall, reviewed, run, seat

pytestmark = pytest.mark.django_db
EDITS = {
    "device": lambda unit: device("Ventilator"),
    "type": lambda unit: save_type(OPERATOR, unit.device_type, {"life_support": True}),
    "mode": lambda unit: save_mode(OPERATOR, unit.device_type.modes.first(), {"retired": True}),
    "record settings": lambda unit: save_record_settings(OPERATOR, {"hourly_cost": 50}),
    "order": lambda unit: order(unit, date(2025, 1, 1)),
    "recall": lambda unit: recall(),
    "seat": lambda unit: seat(),
    "setting": lambda unit: change_assessment(settings={"rpi_threshold": 90}),
    "override": lambda unit: save_override(
        OPERATOR,
        None,
        {
            "assessment": ensure_current(OPERATOR),
            "device": unit,
            "strategy": "predictive",
            "reason": "Known weak",
        },
    ),
}


def change_assessment(**values):
    save_assessment(OPERATOR, ensure_current(OPERATOR), values)


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_to_what_feeds_a_run_outdates_it(edit):
    unit = device()
    finished = run()
    assert not is_outdated(finished)
    EDITS[edit](unit)
    assert is_outdated(finished)


@pytest.mark.parametrize("edit", ["order", "recall"])
def test_records_do_not_outdate_a_run_that_ignores_them(edit):
    unit = device()
    change_assessment(uses_records=False)
    finished = run()
    EDITS[edit](unit)
    assert not is_outdated(finished)


def test_a_change_to_another_model_of_the_same_app_does_not_outdate_it():
    imported("Name\nVentilator\n")
    finished = run()
    build_change(OPERATOR, Import.objects.get(), {"file_name": ["a", "b"]}).save()
    assert not is_outdated(finished)


def test_opening_the_review_or_editing_another_assessment_does_not_outdate_it():
    device()
    finished = run()
    reviewed()
    other = save_assessment(OPERATOR, None, {"name": "Other"})
    save_assessment(OPERATOR, other, {"settings": {"rpi_threshold": 90}})
    save_panelist(OPERATOR, None, {"assessment": other, "name": "Elsewhere"})
    assert not is_outdated(finished)


def test_every_table_that_a_run_reads_is_accounted_for():
    """When a run starts to read a new model, list it in `selectors`, or say here why not."""
    noted_on_another_record = {
        "devices.alias", "devices.recallmatch", "assessments.override", "assessments.rating",
    }  # fmt: skip
    never_edited = {"devices.site"}
    the_run_itself = {"assessments.run", "jobs.job", "history.change"}
    listed = (*selectors.FEED_EVERY_RUN, *selectors.FEED_RUNS_THAT_USE_RECORDS)
    watched = {"assessments.assessment", "assessments.panelist"}
    watched |= {model._meta.label_lower for model in listed}

    order(device(), date(2025, 1, 1))
    device("Unknown gadget")
    recall()
    seat()
    with CaptureQueriesContext(connection) as queries:
        run()
    selects = " ".join(query["sql"] for query in queries if "SELECT" in query["sql"])
    tables = set(re.findall(r'(?:FROM|JOIN) "(\w+)"', selects))
    read = {
        model._meta.label_lower for model in apps.get_models() if model._meta.db_table in tables
    }
    told_of_it = {"notices.webhook"}
    assert read == watched | noted_on_another_record | never_edited | the_run_itself | told_of_it
