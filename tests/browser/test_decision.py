"""From a blind panel to a signed programme and its report, with a real worker."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import invited, press, rate, run_again, text_of_download, upload

INVENTORY = (
    "Tag,Name,Installed,Replacement cost\n"
    "001,Ventilator,2008-01-15,30000\n"
    "002,Stethoscope,2005-01-15,100\n"
    "003,Infusion pump,2009-01-15,2500\n"
)
EXPERTS = {"first": "1", "second": "4", "third": "5"}

pytestmark = pytest.mark.slow


def test_three_experts_and_a_manager_reach_a_signed_programme(page):
    upload(page, INVENTORY)
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator(".tile", has_text="Created")).to_contain_text("3")
    manager = invited(page, "chief", "Manager")
    experts = {name: invited(page, name, "Engineer") for name in EXPERTS}

    press(manager, "Rank the devices")
    expect(manager.get_by_text("3 of 3 devices ranked")).to_be_visible()
    for name in EXPERTS:
        press(manager, "Review")
        press(manager, "Add someone")
        manager.get_by_label("Account").select_option(name)
        manager.get_by_label("Qualification").fill(f"Certified {name}")
        press(manager, "Save")
    for name, frequency in EXPERTS.items():
        rate(experts[name], "Stethoscope", f"53{frequency}333333")
    rate(experts["first"], "Ventilator")
    run_again(manager)
    press(manager, "Stethoscope")
    manager.locator("td a", has_text="Stethoscope").click()
    expect(manager.get_by_text("hidden while the panel rates blind.").first).to_be_visible()

    press(manager, "Review")
    expect(manager.locator(".cell")).to_have_count(0)
    press(manager, "Open the review")
    expect(manager.locator(".cell")).to_contain_text("Decides the zone of 1 device")
    first = experts["first"]
    press(first, "Review")
    first.get_by_label("Your answer").select_option("H")
    first.get_by_label("Comment").fill("The log says <b>often</b>")
    press(first, "Save")
    press(manager, "Review")
    expect(manager.locator(".cell")).to_contain_text("The log says <b>often</b>")
    expect(manager.locator(".cell")).not_to_contain_text("Decides")

    press(manager, "Devices")
    press(manager, "Ventilator")
    press(manager, "Override the strategy")
    manager.get_by_label("Strategy").select_option("Repair on failure")
    manager.get_by_label("Reason").fill("No sensors to predict from")
    press(manager, "Save")
    expect(manager.get_by_text("A guard keeps it on a schedule")).to_be_visible()
    manager.get_by_label("Strategy").select_option("Service on a schedule")
    press(manager, "Save")
    run_again(manager)

    press(manager, "Replacement")
    press(manager, "New plan")
    manager.get_by_label("Year 1", exact=True).fill("30100")
    press(manager, "Make the plan")
    expect(manager.locator("tr", has_text="Ventilator")).to_contain_text("Funded before all others")
    manager.get_by_label("Stethoscope · 002").check()
    press(manager, "Exclude")
    expect(manager.locator("tr", has_text="Stethoscope")).to_contain_text("Excluded by a manager")

    press(manager, "Programme")
    expect(manager.locator("tr", has_text="Infusion pump")).to_contain_text("Starter ratings alone")
    manager.get_by_label("Why you approve it").fill("Reviewed with the panel")
    press(manager, "Approve")
    text = text_of_download(manager, "PDF")
    for part in (
        "chief",
        "Reviewed with the panel",
        "Certified third",
        "No sensors to predict from",
        "30,000",
    ):
        assert part in text

    rate(first, "Infusion pump")
    press(manager, "Dashboard")
    expect(manager.get_by_text("Data has changed since.")).to_be_visible()
    press(manager, "Assessments")
    press(manager, "Fleet assessment")
    press(manager, "Start the next from this")
    manager.get_by_label("Name").fill("Next year")
    press(manager, "Save")
    press(first, "Rate")
    press(first, "Ventilator")
    press(first, "Keep the carried-over answers")
    expect(first.locator(".carried")).to_have_count(0)
    press(first, "Rate")
    expect(first.get_by_text("You have rated 1 of 3 types")).to_be_visible()
