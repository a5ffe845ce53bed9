import io
import re
from collections import Counter

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from python_calamine import CalamineWorkbook

from assessments.models import Assessment, Run
from tests.helpers import device, imported, rate, reviewed, run, seat, starter, table

pytestmark = pytest.mark.django_db
FLEET = """Tag,Name,Ward
001,Ventilator,ICU
002,Ventilator,ICU
003,Stethoscope,ICU
004,Infusion pump,
005,=1+1,Lab
"""


@pytest.fixture
def ranked():
    imported(FLEET)
    return run()


def test_the_counts_cover_every_device_and_keep_the_unassessed_apart(ranked, pages):
    context = pages("viewer").get("/").context
    assert [each["count"] for each in context["totals"]["zones"]] == [3, 0, 0, 1]
    assert (context["totals"]["unassessed"], context["totals"]["provisional"]) == (1, 4)
    assert [(each["name"], each["total"]) for each in context["departments"]] == [
        ("ICU", 3),
        ("", 1),
        ("Lab", 1),
    ]


def test_a_mark_leads_to_its_units(ranked, pages):
    client = pages("viewer")
    chart = client.get("/?department=ICU").context["chart"]
    links = dict(re.findall(r'<a [^>]*href="([^"]+)".*?<title>(\w+)', chart))
    [address] = [link for link, name in links.items() if name == "Ventilator"]
    listed = table(client.get(f"{address.replace('&amp;', '&')}&export=csv").text)
    assert (len(links), [row["asset_tag"] for row in listed]) == (2, ["001", "002"])


def test_the_preview_of_thresholds_equals_what_a_run_with_them_does(ranked, pages, work):
    client, thresholds = pages("manager"), {"rpi_threshold": 1, "ti_threshold": 1}
    moves = client.get("/", thresholds).context["moves"]
    assert Assessment.objects.get().settings["rpi_threshold"] == 125
    client.post(f"/assessments/{ranked.assessment_id}/run/", thresholds)
    work()
    before, after = (
        dict(each.results.values_list("device", "zone")) for each in (ranked, Run.objects.current())
    )
    moved = Counter((before[pk], after[pk]) for pk in before if before[pk] != after[pk])
    assert {(old.number, new.number): count for old, new, count in moves["steps"]} == moved
    assert moves["total"] == 4


@pytest.mark.parametrize(
    ("query", "tags"),
    [
        ("", ["001", "002", "004", "003", "005"]),
        ("zone=none", ["005"]),
        ("guard=life-support", ["001", "002"]),
        ("q=steth", ["003"]),
        ("no_department=true", ["004"]),
        ("sort=-rank", ["003", "004", "001", "002", "005"]),
    ],
)
def test_the_export_follows_the_filters_and_the_order(ranked, pages, query, tags):
    rows = table(pages("viewer").get(f"/ranking/?{query}&export=csv").text)
    assert [row["asset_tag"] for row in rows] == tags


def test_text_stays_text_in_excel(ranked, pages):
    content = pages("viewer").get("/ranking/?zone=none&export=xlsx").content
    assert CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()[1][
        1:3
    ] == ["005", "=1+1"]


def test_a_devices_page_reaches_the_expert_the_record_and_the_starter(pages):
    unit = device(hours_per_day=6)
    rate(seat("Night engineer"), mode=starter("infusion-pump").modes.first(), O1="H")
    reviewed()
    run()
    page = pages("viewer").get(unit.get_absolute_url()).text
    for text in (
        "Every 3 to 6 months",
        "Night engineer",
        "In use 6 hours a day",
        "Starter value",
        "no recalls have been loaded",
        "model-labelled",
    ):
        assert text in page


@pytest.mark.parametrize(
    "address", ["/", "/ranking/", "/devices/", "/types/", "/rate/", "/api/v1/devices/"]
)
def test_the_number_of_queries_does_not_grow_with_the_fleet(ranked, pages, users, address):
    client = pages("engineer")
    seat(user=users["engineer"])

    def queries():
        run()
        with CaptureQueriesContext(connection) as captured:
            assert client.get(address).status_code == 200
        return len(captured)

    few = queries()
    imported(
        "Name,Site\n"
        + "".join(
            f"{name},Site {n}\n" for n in range(9) for name in ("Centrifuge", "Defibrillator")
        )
    )
    assert queries() == few
