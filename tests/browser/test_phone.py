"""A technician's phone: from a label, through a failed task, to an alert and a shorter interval."""

from datetime import date, timedelta

import pypdfium2
import zxingcpp
from playwright.sync_api import expect

from tests.browser.steps import invited, press
from tests.browser.test_every_page import AXE
from tests.helpers import PASSWORD
from tests.servers import wait_for

PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
SMALLEST_TARGET = "all => Math.min(...all.map(each => each.getBoundingClientRect().height))"


def import_file(page, kind, text):
    page.goto(f"/imports/?kind={kind}")
    page.get_by_label("File", exact=True).set_input_files(
        {"name": "list.csv", "mimeType": "text/csv", "buffer": text.encode()}
    )
    press(page, "Upload and preview")
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator(".tile", has_text="Created")).to_be_visible()


def address_on_the_label(page):
    page.goto("/print/")
    with page.expect_download() as download:
        press(page, "Labels as PDF")
    picture = pypdfium2.PdfDocument(download.value.path())[0].render(scale=3, grayscale=True)
    [code] = zxingcpp.read_barcodes(picture.to_numpy())
    return code.text


def assert_fits_a_phone(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    faults = AXE.run(page).response["violations"]
    assert [each["id"] for each in faults if each["impact"] in ("serious", "critical")] == []


def test_from_a_label_through_a_failed_task_to_a_shorter_interval(page):
    last_year = date.today() - timedelta(days=380)
    import_file(page, "devices", "Tag,Name,Model,PM interval (months)\nP1,Infusion pump,X1,12\n")
    import_file(
        page, "routines", "Type,Task,Low,High\nInfusion pump,Measure the flow rate,95,105\n"
    )
    import_file(page, "work-orders", f"Tag,Kind,Opened,Result\nP1,planned,{last_year},failed\n")
    address = address_on_the_label(page)
    phone = invited(page, "technician", "Manager", **PHONE)
    phone.context.clear_cookies()

    phone.goto(address)
    phone.get_by_label("Username").fill("technician")
    phone.get_by_label("Password").fill(PASSWORD)
    press(phone, "Sign in")
    expect(phone.locator(".answer")).to_contain_text("Overdue since")
    assert phone.locator(".targets > *:visible").evaluate_all(SMALLEST_TARGET) >= 44
    for button in phone.get_by_label("Pass", exact=True).all():
        button.tap()
    flow = phone.get_by_role("group", name="Measure the flow rate")
    flow.get_by_label("Reading").fill("108,5")
    phone.reload()
    expect(flow.get_by_label("Fail", exact=True)).to_be_checked()
    expect(flow.get_by_text("Delivers at the wrong rate")).to_be_visible()
    assert_fits_a_phone(phone)

    # First there is no connection. Then the server gets it, but its reply is lost.
    phone.context.set_offline(True)
    phone.get_by_role("button", name="Finish").dblclick()
    expect(phone.get_by_text("It is kept on this phone")).to_be_visible()
    lost = []
    phone.route(address, lambda route: (lost.append(route.fetch().status), route.abort()), times=1)
    phone.context.set_offline(False)
    expect(phone.get_by_text("Saved: Failed.")).to_be_visible()
    expect(phone.get_by_text("Read 108.5 mL/h")).to_be_visible()
    assert lost == [200]
    assert page.request.get("/api/v1/work-orders/").json()["count"] == 2
    assert phone.evaluate("localStorage.length") == 0

    # The worker raises the alert by itself.
    alert = phone.get_by_role("link", name="Open the alert")
    wait_for(lambda: phone.reload() and alert.count())
    alert.tap()
    expect(phone.locator(".answer")).to_have_text("Shorten the interval to 6 months.")
    assert_fits_a_phone(phone)
    phone.get_by_label("Shorten the interval, as proposed").check()
    press(phone, "Answer")
    expect(phone.get_by_text("put into force")).to_be_visible()
    phone.goto(address)
    expect(phone.get_by_text("Every 6 months.")).to_be_visible()

    # Two tabs of one label, each with a report of its own, while there is no connection.
    tabs = [phone.context.new_page(), phone.context.new_page()]
    for tab in tabs:
        tab.goto(address)
    phone.context.set_offline(True)
    for tab, fault in zip(tabs, ("Smoke", "Keypad"), strict=True):
        tab.get_by_text("Report a fault").tap()
        tab.get_by_label("What is wrong?").fill(fault)
        press(tab, "Send the report")
    phone.context.set_offline(False)
    for tab in tabs:
        expect(tab.get_by_text("Saved: Fault reported.")).to_be_visible()
        tab.close()
    faults = page.request.get("/api/v1/inspections/?result=fault").json()["results"]
    assert sorted(fault["note"] for fault in faults) == ["Keypad", "Smoke"]

    # What the server refuses stays in sight until it is mended.
    for button in phone.get_by_label("Pass", exact=True).all():
        button.tap()
    press(phone, "Finish")
    expect(phone.get_by_text("passes only with a reading")).to_be_visible()
    phone.goto(address.partition("/d/")[0])
    press(phone, "Open it")
    flow.get_by_label("Reading").fill("100")
    press(phone, "Finish")
    expect(phone.get_by_text("Saved: Passed.")).to_be_visible()
    assert phone.evaluate("localStorage.length") == 0
    press(phone, "Open its checklist")

    # An entry that finds the session over waits for the next sign-in, whichever page that opens.
    phone.context.clear_cookies(name="riskweb")
    press(phone, "In use")
    expect(phone.get_by_text("until you sign in again")).to_be_visible()
    phone.goto(address.partition("/d/")[0])
    phone.get_by_label("Username").fill("technician")
    phone.get_by_label("Password").fill(PASSWORD)
    press(phone, "Sign in")
    wait_for(lambda: page.request.get("/api/v1/inspections/?result=in-use").json()["count"] == 1)
