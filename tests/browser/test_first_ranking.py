import pytest
from playwright.sync_api import expect

from tests.browser.steps import import_inventory, press
from tests.helpers import PASSWORD

pytestmark = pytest.mark.slow


def open_stethoscope(page):
    press(page, "Rate")
    press(page, "Join the panel")
    press(page, "Stethoscope")
    page.wait_for_load_state()


def test_from_a_file_to_a_rated_dashboard(page):
    press(page, "Sign out")
    page.get_by_label("Username").fill("head")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")
    import_inventory(page)

    press(page, "Next: confirm the types")
    expect(page.locator(".match").first).to_contain_text("May be life support")
    press(page, "Tick the close matches")
    press(page, "Save these answers")
    press(page, "Save and rank the devices")
    expect(page.get_by_text("3 of 4 devices ranked")).to_be_visible()
    expect(page.locator(".tile", has_text="Zone 1").locator("strong")).to_have_text("1")

    open_stethoscope(page)
    page.keyboard.type("0" + "5" * 8 + "x")
    for _question in range(page.locator(".question").count() - 10):
        page.keyboard.press("Enter")
    expect(page.locator("#answered")).to_have_text("31")
    expect(page.locator("#onward")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).not_to_contain_text("Stethoscope")

    press(page, "Dashboard")
    expect(page.get_by_text("have changed since this run")).to_be_visible()
    press(page, "Run again")
    expect(page.locator(".tile", has_text="Zone 3").locator("strong")).to_have_text("1")
    page.get_by_label("Importance is high from").fill("0.05")
    expect(page.locator("#moves")).to_contain_text("1 device would change zone")

    page.locator(".chart a", has_text="Stethoscope").click()
    press(page, "Estetoscopio")
    expect(page.get_by_role("heading", name="Failure risk (RPI): 865")).to_be_visible()
    expect(page.locator(".verdict")).to_contain_text("Can harm a patient")


def test_an_answer_given_offline_survives_a_closed_tab(page):
    import_inventory(page)
    open_stethoscope(page)
    address, context = page.url, page.context
    context.set_offline(True)
    page.get_by_role("radio", name="Death").first.check()
    expect(page.locator("#save-state")).to_contain_text("Not saved yet")
    page.close()

    context.set_offline(False)
    again = context.new_page()
    again.goto(address)
    expect(again.locator("#save-state")).to_have_text("All answers saved")
    again.reload()
    assert again.evaluate("localStorage.length") == 0
    expect(again.get_by_role("radio", name="Death").first).to_be_checked()


def test_two_tabs_never_overwrite_each_other_silently(page):
    import_inventory(page)
    open_stethoscope(page)
    other = page.context.new_page()
    other.goto(page.url)
    page.get_by_role("radio", name="Death").first.check()
    expect(page.locator("#save-state")).to_have_text("All answers saved")

    injury = other.get_by_role("radio", name="Long-term injury").first
    injury.click()
    expect(other.locator("#save-state")).to_contain_text("was changed elsewhere, to “Death”")
    expect(other.get_by_role("radio", name="Death").first).to_be_checked()
    injury.click()
    expect(other.locator("#save-state")).to_have_text("All answers saved")
    page.reload()
    expect(page.get_by_role("radio", name="Long-term injury").first).to_be_checked()
