import io

import openpyxl
import pytest
from django.core.exceptions import ValidationError

from assessments.models import Comment, Rating, Subject
from assessments.ratings.queue import panel_progress, queue
from assessments.results.selectors import is_outdated
from assessments.review.disagreements import disagreements
from assessments.review.services import add_comment
from assessments.runs.services import run_now
from assessments.setup.copying import copy_assessment
from assessments.signoff.overrides import save_override
from riskweb.accounts.access import Actor
from tests.helpers import (
    OPERATOR,
    device,
    imported,
    rate,
    rate_like_the_starter,
    reviewed,
    run,
    seat,
    starter,
)

pytestmark = pytest.mark.django_db
MIDDLING = dict.fromkeys(("D1", "D2", "O1", "O2", "O3", "S1", "S2", "S3", "S4"), 5)


def test_a_gap_that_decides_a_zone_comes_before_a_wider_one_that_does_not():
    device("Stethoscope"), device("Stethoscope")
    decisive, harmless = starter("stethoscope").modes.all()[:2]
    first, second = seat("First"), seat("Second")
    rate(first, mode=decisive, **MIDDLING | {"O1": 4})
    rate(second, mode=decisive, **MIDDLING | {"O1": 6})
    rate(first, mode=harmless, S4="R")
    rate(second, mode=harmless, S4="VH")
    found = disagreements(reviewed())
    assert [(each.subject.failure_mode_id, each.criterion, each.devices) for each in found] == [
        (decisive.pk, "O1", 2),
        (harmless.pk, "S4", 0),
    ]


def test_an_expert_comments_and_rates_again_in_the_review(users, pages):
    device()
    mode, own = starter("infusion-pump").modes.first(), seat(user=users["engineer"])
    rate(own, mode=mode, O1="R")
    rate(seat("Other"), mode=mode, O1="VH")
    with pytest.raises(ValidationError, match="blind"):
        add_comment(OPERATOR, own.assessment, Subject(None, mode.pk), "O1", "Too early")
    before, address = run(), f"/assessments/{reviewed().pk}/review/"
    assert not is_outdated(before)
    client, cell = pages("engineer"), {"mode": mode.pk, "criterion": "O1", "was": "R"}
    client.post(f"{address}respond/", cell | {"answer": "VH", "comment": "The log agrees"})
    assert (own.ratings.get().value, Comment.objects.get().user) == ("VH", users["engineer"])
    page = client.get(address)
    assert (page.context["cells"], "The log agrees" in page.text) == ([], True)
    stale = client.post(f"{address}respond/", cell | {"answer": "L"}, follow=True)
    assert ("changed elsewhere" in stale.text, own.ratings.get().value) == (True, "VH")


def test_a_stale_form_keeps_what_another_tab_saved(users, pages, api):
    device()
    pump, own = starter("infusion-pump"), seat(user=users["engineer"])
    rate(own, of_type=pump, tools=3)
    address, key = f"/assessments/{own.assessment_id}/rate/types/{pump.pk}/", f"t{pump.pk}"
    form = {
        f"{key}:tools": "1",
        f"was:{key}:tools": "1",
        f"{key}:skills": "2",
        f"was:{key}:skills": "",
    }
    pages("engineer").post(address, form)
    assert dict(own.ratings.values_list("criterion", "value")) == {"tools": 3, "skills": 2}
    answer = {"panelist": own.pk, "device_type": pump.pk, "criterion": "tools", "value": 2}
    client = api("engineer")
    assert [
        client.post("/api/v1/ratings/", answer | {"was": each}).status_code for each in (1, 3)
    ] == [409, 200]


def test_the_manager_sees_who_is_behind():
    device()
    ahead, _behind, _uncounted = seat("Ahead"), seat("Behind"), seat("Uncounted", weight=0)
    rate_like_the_starter(ahead, "infusion-pump")
    assert [each["behind"] for each in panel_progress(ahead.assessment)] == [False, True, False]


def test_a_workbook_goes_out_and_comes_back(users, pages):
    device()
    own, mode = seat(user=users["engineer"]), starter("infusion-pump").modes.first()
    rate(own, mode=mode, D1="H")
    sent = pages("engineer").get(f"/assessments/{own.assessment_id}/panel/{own.pk}/workbook/")
    book = openpyxl.load_workbook(io.BytesIO(sent.content))
    sheet, levels, expected = book["Ratings"], book["Levels"], 0
    for row in sheet.iter_rows(min_row=2, min_col=6):
        for position, cell in enumerate(row, start=1):
            if cell.fill.fill_type:
                cell.value, expected = cell.value or levels.cell(2, position).value, expected + 1
    book.save(filled := io.BytesIO())
    assert imported(filled.getvalue(), "ratings", Actor(users["engineer"], "import")).saved
    assert (own.ratings.count(), queue(own)[0].done) == (expected, True)
    assert dict(
        own.ratings.filter(failure_mode=mode, criterion__in=["D1", "S4"]).values_list(
            "criterion", "value"
        )
    ) == {"D1": "H", "S4": "L"}


def test_next_years_assessment_starts_from_this_years(users):
    unit, own = device(), seat(user=users["engineer"], weight=2, qualification="BMET")
    rate_like_the_starter(own, "infusion-pump")
    rate(own, of_type=unit.device_type, use_hazards=100)
    chosen = {
        "assessment": own.assessment,
        "device": unit,
        "strategy": "predictive",
        "reason": "Why",
    }
    save_override(OPERATOR, None, chosen)
    old, copy = run().results.get(), copy_assessment(OPERATOR, reviewed(), "Next year")
    new, again = run_now(OPERATOR, copy).results.get(), copy.panel.get()
    assert (new.rpi, new.ti, new.strategy, new.basis) == (old.rpi, old.ti, "predictive", "panel")
    assert (copy.is_blind, copy.is_current, again.user, again.weight) == (True, True, own.user, 2)
    assert queue(again)[0].answered == 0
    rate(again, of_type=unit.device_type, use_hazards=100, tools=3)
    assert queue(again)[0].answered == 2
    assert not Rating.objects.filter(panelist=own, carried=True).exists()
