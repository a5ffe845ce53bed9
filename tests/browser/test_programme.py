"""From an uploaded inventory to an approved calendar, with a real worker."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.steps import press, rate, run_again, upload
from tests.helpers import table

INVENTORY = (
    "Tag,Name,Model,Department,PM interval,Manufacturer interval\n"
    "001,Ventilator,V1,ICU,60 months,6 months\n"
    "002,Stethoscope,S1,Clinic,yearly,yearly\n"
)

pytestmark = pytest.mark.slow


def row_of(page, name):
    return page.locator("tr", has=page.get_by_role("link", name=name))


def test_a_manager_goes_from_an_upload_to_an_approved_calendar(page):
    page.on("dialog", lambda dialog: dialog.accept())
    upload(page, INVENTORY)
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator(".tile", has_text="Created")).to_contain_text("2")
    press(page, "Dashboard")
    press(page, "Rank the devices")
    expect(page.get_by_text("2 of 2 devices ranked")).to_be_visible()
    page.goto("/rate/")
    press(page, "Join the panel")
    for name in ("Ventilator", "Stethoscope"):
        rate(page, name)
    press(page, "Review")
    press(page, "Open the review")
    run_again(page)

    press(page, "Plan the intervals")
    page.get_by_label("People").fill("1")
    page.get_by_label("Working hours a year").fill("10")
    page.get_by_label("Percent on planned work").fill("50")
    press(page, "Plan the intervals")
    expect(page.locator(".answer")).to_contain_text("you have 5. This programme fits")
    expect(row_of(page, "Stethoscope")).to_contain_text("No inspection")

    press(page, "Ventilator · V1")
    press(page, "Set another interval")
    page.get_by_label("Months between inspections").fill("12")
    page.get_by_label("Reason").fill("Old turbines")
    press(page, "Save")
    expect(page.get_by_text("past the group’s limit")).to_be_visible()
    page.get_by_label("Months between inspections").fill("4")
    press(page, "Save")
    expect(page.locator(".answer")).to_contain_text("needs 2.5 more than you have")

    press(page, "Calendar")
    expect(row_of(page, "Stethoscope")).to_contain_text("12 months")

    press(page, "Programme")
    page.get_by_label("Why you approve it").fill("We will hire")
    press(page, "Approve")
    press(page, "Open the calendar")
    expect(page.get_by_text("This calendar follows the approved intervals")).to_be_visible()
    expect(row_of(page, "Stethoscope")).to_contain_text("No inspection")
    with page.expect_download() as download:
        press(page, "Changes for a CMMS")
    changes = table(Path(download.value.path()).read_text(encoding="utf-8"))
    assert [(row["asset_tag"], row["old_months"], row["new_months"]) for row in changes] == [
        ("001", "60", "4"),
        ("002", "12", "0"),
    ]
