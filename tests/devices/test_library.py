import re

import pytest

from devices.library.catalogue import names_in, starter_types
from devices.library.install import install
from devices.models import DeviceType
from devices.name_rules.tables import ambiguous_names
from devices.types.services import save_type
from engine.fleet.criteria import MODE_IDS
from engine.methods.ti_rpi import METHOD
from riskweb.text import key
from tests.helpers import OPERATOR, ROOT, device, imported, run, starter


def test_every_entry_is_complete_and_on_the_scales():
    assert len(starter_types()) >= 80
    for name, entry in starter_types().items():
        assert all(entry["aliases"][language] for language in ("en", "es", "pt", "fr")), name
        assert 3 <= len(entry["modes"]) <= 6, name
        assert set(entry["ratings"]) == {"use_hazards", "tools", "materials", "skills"}
        assert all(tuple(mode["ratings"]) == MODE_IDS for mode in entry["modes"]), name
        for rated in (entry, *entry["modes"]):
            for criterion, term in rated["ratings"].items():
                assert METHOD.criterion(criterion).scale.level(term), (name, criterion)


def test_an_alias_means_one_type_and_an_ambiguous_name_none():
    owners = {}
    for name, entry in starter_types().items():
        for alias in names_in(entry).values():
            assert owners.setdefault(key(alias), name) == name, alias
    for name, types in ambiguous_names().items():
        assert key(name) not in owners
        assert set(types) <= starter_types().keys()


@pytest.mark.django_db
def test_installing_again_keeps_edits():
    save_type(OPERATOR, starter("stethoscope"), {"name": "Ear tube", "aliases": []})
    install()
    assert DeviceType.objects.count() == len(starter_types())
    assert [alias.text for alias in starter("stethoscope").aliases.all()] == ["Ear tube"]


@pytest.mark.django_db
def test_the_starter_ranking_makes_clinical_sense():
    for each in DeviceType.objects.all():
        each.full_clean()
    imported(
        "Name\tTag\n"
        + "".join(f"{entry['name']}\tT{n}\n" for n, entry in enumerate(starter_types().values()))
    )
    results = {
        each.device_type.library_key: each for each in run().results.select_related("device_type")
    }
    assert results.keys() == starter_types().keys()
    for name in ("ventilator", "defibrillator", "anaesthesia-machine", "infant-incubator"):
        assert (results[name].zone, results[name].guard) == (4, "life-support")
    for name in ("infusion-pump", "patient-monitor", "ct-scanner", "resuscitation-trolley"):
        assert results[name].strategy != "corrective"
    for name in ("stethoscope", "film-viewer"):
        assert results[name].strategy == "corrective"

    manual = (ROOT / "docs/methods/ti-rpi.md").read_text()
    section = manual.split("### Library types that may run to failure")[1].split("\n## ")[0]
    listed = re.findall(r"^\| (.+?) \| .+\. \|$", section, re.MULTILINE)
    left_to_fail = [each.type_name for each in results.values() if each.strategy == "corrective"]
    assert sorted(listed) == sorted(left_to_fail)
    assert f"these {len(listed)} types" in section


@pytest.mark.parametrize(
    ("name", "milder_type"),
    [
        ("cerebral function monitor", "anaesthesia-depth-monitor"),
        ("isolation transformer", "voltage-stabiliser"),
        ("temperature logger", "thermo-hygrometer"),
        ("blood-bank centrifuge", "centrifuge"),
    ],
)
@pytest.mark.django_db
def test_a_hazardous_name_does_not_lead_to_a_milder_type(name, milder_type):
    assert device(name).device_type != starter(milder_type)
