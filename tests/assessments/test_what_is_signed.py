import io

import openpyxl
import pytest

from assessments.results.labels import score_text
from assessments.signoff.approvals import approve
from tests.helpers import OPERATOR, device, rate, reviewed, run, seat, starter


def test_page_and_report_say_how_little_of_a_type_was_rated_and_give_the_interval(pages, work):
    device("Stethoscope", inspection_interval_months=6)
    device("Ventilator")
    rate(seat(), mode=starter("stethoscope").modes.first(), S1="L", S2="L")
    reviewed()
    latest = run()
    assert "2 of 27" in pages("manager").get(f"/runs/{latest.pk}/programme/").text
    approval = approve(OPERATOR, latest, "Agreed")
    work()
    book = openpyxl.load_workbook(io.BytesIO(approval.reports.get().xlsx))
    assert ("Stethoscope", "2 of 27", 1) in book["Partly rated"].values
    headings, *rows = book["Inventory"].values
    assert [row[headings.index("Interval, months")] for row in rows] == [None, 6]


@pytest.mark.parametrize(
    ("value", "text"),
    [(124.4, "124"), (124.6, "124.6"), (124.996, "124.996"), (125, "125"), (125.4, "125")],
)
def test_rounding_never_carries_a_score_over_its_threshold(value, text):
    assert score_text(value, "rpi", {"rpi_threshold": 125}) == text
