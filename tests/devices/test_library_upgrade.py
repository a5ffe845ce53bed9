"""An instance gets a later library's corrections, wherever nobody has edited the value."""

import pytest
from django.core.management.sql import emit_post_migrate_signal
from django.urls import reverse

from assessments.results.selectors import is_outdated
from devices.library import catalogue
from devices.library.corrections import added_types, corrections_since, doubtful_units, edits_kept
from devices.library.upgrade import Upgrade, upgrade
from devices.models import Alias, DeviceType
from devices.modes.services import save_mode
from devices.type_names import KnownNames
from devices.types.services import merge_types, save_type, split_type
from devices.units.services import set_type
from riskweb.history.models import Change
from tests.helpers import OPERATOR, device, run, starter

pytestmark = pytest.mark.django_db

RATINGS = dict.fromkeys(("D1", "D2", "O1", "O2", "O3", "S1", "S2", "S3", "S4"), "L")


def mode_entry(name):
    return {"name": name, "cause": "", "effect": "", "controls": "", "ratings": dict(RATINGS)}


def type_entry(name, *aliases, **more):
    return {
        "name": name,
        "function": "other",
        "expected_life": 10,
        "ratings": {"use_hazards": "L", "tools": 1, "materials": 1, "skills": 1},
        "inclusion": {"function": 2, "physical_risk": 1, "maintenance": 1},
        "aliases": {"en": list(aliases), "es": []},
        "modes": [mode_entry("Stops")],
        **more,
    }


@pytest.fixture
def library(monkeypatch):
    """A library of two types, both installed. A test edits it to make a later one."""
    entries = {"widget": type_entry("Widget", "brain widget"), "gadget": type_entry("Gadget")}
    monkeypatch.setattr(catalogue, "starter_types", lambda: entries)
    upgrade()
    return entries


def upgrade_twice():
    """Return what the first upgrade did, having checked that a second does nothing."""
    done = upgrade()
    changes = Change.objects.count()
    assert upgrade() == Upgrade()
    assert Change.objects.count() == changes
    return done


def migrate():
    emit_post_migrate_signal(verbosity=0, interactive=False, db="default")


def meaning(name):
    return KnownNames().type_of(name)


def harm_by_mode(device_type):
    return {mode.name: mode.starter["S1"] for mode in device_type.modes.all()}


def make_lethal(entry):
    entry["modes"][0]["ratings"]["S1"] = "VH"


def test_a_fresh_install_needs_no_correction_and_has_nothing_to_tell():
    assert upgrade() == Upgrade()
    assert not added_types()


def test_a_type_gains_marks_ratings_and_modes(library):
    library["widget"] |= {"calibrated": True, "manufacturer_schedule": "law", "schedule_rule": "R1"}
    make_lethal(library["widget"])
    library["widget"]["modes"].append(mode_entry("Leaks"))
    assert upgrade_twice() == Upgrade(corrected=1)
    widget = starter("widget")
    assert widget.calibrated
    assert (widget.manufacturer_schedule, widget.schedule_rule) == ("law", "R1")
    assert harm_by_mode(widget) == {"Stops": "VH", "Leaks": "L"}


def test_a_finished_run_is_outdated_and_unchanged(library):
    device("Widget")
    finished = run()
    before = list(finished.results.values())
    assert corrections_since(finished.last_change) == 0
    make_lethal(library["widget"])
    upgrade()
    assert corrections_since(finished.last_change) == 1
    assert is_outdated(finished)
    assert list(finished.results.values()) == before


def test_an_edited_value_stays_and_the_others_are_corrected(library):
    save_type(OPERATOR, starter("widget"), {"manufacturer_schedule": "laser"})
    library["widget"] |= {"manufacturer_schedule": "law", "calibrated": True}
    upgrade_twice()
    assert starter("widget").manufacturer_schedule == "laser"
    assert starter("widget").calibrated


def test_what_a_script_changed_without_history_stays(library):
    widget = starter("widget")
    DeviceType.objects.filter(pk=widget.pk).update(name="Ours", expected_life_years=4)
    widget.modes.update(name="Halts", cause="Wear")
    assert upgrade() == Upgrade()


def test_a_schedule_that_was_switched_off_stays_off(library):
    library["widget"]["manufacturer_schedule"] = "law"
    upgrade()
    save_type(OPERATOR, starter("widget"), {"manufacturer_schedule": ""})
    library["widget"]["schedule_rule"] = "R1"
    assert upgrade() == Upgrade()


def test_no_mark_and_no_mode_is_taken_away(library):
    library["widget"]["calibrated"] = True
    upgrade()
    library["widget"] |= {"calibrated": False, "modes": []}
    assert upgrade() == Upgrade()


def test_a_renamed_and_retired_mode_does_not_come_back(library):
    save_mode(OPERATOR, starter("widget").modes.get(), {"name": "Halts", "retired": True})
    make_lethal(library["widget"])
    upgrade_twice()
    mode = starter("widget").modes.get()
    assert (mode.name, mode.retired, mode.starter["S1"]) == ("Halts", True, "VH")


def test_an_alias_becomes_the_name_of_a_new_type(library):
    library["widget"]["aliases"]["en"] = ["small widget"]
    library["brain-widget"] = type_entry("Brain widget")
    assert upgrade_twice() == Upgrade(corrected=1, added=1)
    assert meaning("brain widget") == starter("brain-widget")
    assert meaning("small widget") == starter("widget")
    assert starter("brain-widget") in added_types()


def test_names_that_people_added_confirmed_or_removed_stay_so(library):
    library["gadget"]["aliases"]["en"] = ["gizmo"]
    upgrade()
    save_type(OPERATOR, starter("gadget"), {"aliases": ["doodah"]})
    Alias.objects.filter(text="brain widget").update(confirmed=True)
    library["widget"]["aliases"]["en"] = []
    library["gadget"]["aliases"]["en"].append("brain widget")
    assert upgrade() == Upgrade()


def test_a_new_type_whose_name_is_in_use_is_not_added_and_is_listed(library):
    Alias.objects.filter(text="brain widget").update(confirmed=True)
    library["widget"]["aliases"]["en"] = []
    library["brain-widget"] = type_entry("Brain widget")
    assert upgrade() == Upgrade()
    assert edits_kept()[starter("widget")] == [
        ("The name “Brain widget”", "A new type, which was not added", "Widget")
    ]


def test_the_names_of_a_merged_type_of_the_hospitals_own_stay(library):
    values = {"name": "Doodah", "function_class": "other", "aliases": ["thingy"]}
    merge_types(OPERATOR, save_type(OPERATOR, None, values), starter("widget"))
    assert upgrade() == Upgrade()


def test_a_merge_that_was_undone_keeps_its_names_where_they_are(library):
    merge_types(OPERATOR, starter("widget"), starter("gadget"))
    save_type(OPERATOR, starter("widget"), {"retired": False})
    assert upgrade() == Upgrade()


def test_a_unit_whose_name_has_moved_keeps_its_type_and_gains_the_marks(library):
    unit = device("Brain widget")
    library["widget"]["aliases"]["en"] = []
    library["brain-widget"] = type_entry("Brain widget", life_support=True)
    assert upgrade_twice().doubtful == 1
    unit.refresh_from_db()
    assert unit.device_type == starter("widget")
    assert unit.life_support
    set_type(OPERATOR, [unit.pk], starter("brain-widget"))
    assert doubtful_units() == []


def test_a_unit_whose_type_a_person_chose_is_not_in_doubt(library):
    unit = device("Brain widget", device_type=starter("gadget"))
    set_type(OPERATOR, [unit.pk], starter("widget"))
    library["widget"]["aliases"]["en"] = []
    assert upgrade() == Upgrade(corrected=1, doubtful=0)


def test_a_split_type_gains_the_guards_of_its_renamed_origin(library):
    first = split_type(OPERATOR, starter("widget"), "Ward widget", [])
    second = split_type(OPERATOR, first, "Night widget", [])
    save_type(OPERATOR, starter("widget"), {"name": "Theatre widget"})
    library["widget"]["calibrated"] = True
    make_lethal(library["widget"])
    assert upgrade_twice() == Upgrade(corrected=3)
    second.refresh_from_db()
    assert second.calibrated
    assert harm_by_mode(second) == {"Stops": "VH"}


def test_a_type_gains_the_guards_and_names_of_one_merged_into_it(library):
    merge_types(OPERATOR, starter("widget"), starter("gadget"))
    library["widget"]["calibrated"] = True
    library["widget"]["aliases"]["en"].append("small widget")
    make_lethal(library["widget"])
    upgrade_twice()
    gadget = starter("gadget")
    assert starter("widget").retired
    assert gadget.calibrated
    assert harm_by_mode(gadget) == {"Stops": "L", "Stops (Widget)": "VH"}
    assert meaning("brain widget") == meaning("small widget") == gadget


def test_migrating_settles_waiting_devices_and_tells_once_on_standard_error(library, capsys):
    unit = device("Gizmo")
    library["gadget"]["aliases"]["en"] = ["gizmo"]
    migrate()
    told = capsys.readouterr()
    assert told.out == ""
    assert "Types corrected: 1." in told.err
    assert reverse("library-changes") in told.err
    unit.refresh_from_db()
    assert unit.device_type == starter("gadget")
    migrate()
    assert capsys.readouterr().err == ""


def test_the_page_says_what_changed_and_what_was_left(library, pages):
    device("Brain widget", asset_tag="BW-7")
    save_type(OPERATOR, starter("gadget"), {"expected_life_years": 47})
    library["widget"]["calibrated"] = True
    library["widget"]["aliases"]["en"] = []
    make_lethal(library["widget"])
    upgrade()
    page = pages("viewer").get(reverse("library-changes")).text
    assert "Needs calibration: No → Yes" in page
    assert "Stops · Harm to the patient: Minor injury → Death" in page
    assert "Names that no longer mean this type: brain widget" in page
    assert "BW-7" in page
    assert "<td>47.00</td>" in page
