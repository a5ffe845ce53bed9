from playwright.sync_api import expect

from tests.browser.steps import press
from tests.browser.test_studies import start


def cell(page, row, label):
    return page.locator(f"tr[data-row='{row}']").get_by_label(label, exact=True)


def saved(page):
    expect(page.locator("#save-state")).to_have_text("All saved")


def type_across(page, *texts):
    for text in texts:
        page.keyboard.type(text)
        page.keyboard.press("Tab")


def all_cells(page):
    return page.locator("tbody textarea").evaluate_all("cells => cells.map(cell => cell.value)")


def test_twenty_rows_are_pasted_rated_treated_and_exported_and_import_back(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    start(page, "Which failure first?", "Blank", "Infusion")
    press(page, "Start the study")
    press(page, "Worksheet")
    rows = [
        f'Step {number // 5}\tFailure {number}\t"Harm,\nor delay"\t=Cause {number}\tNone\r\n'
        for number in range(1, 21)
    ]
    page.evaluate("text => navigator.clipboard.writeText(text)", "".join(rows))
    cell(page, "", "Process step").press("Control+V")
    expect(cell(page, 20, "Cause")).to_have_value("=Cause 20")

    # Down each column of ratings, as fast as keys can come.
    for label, ratings in (("Severity", "9" + "3" * 19), ("Occurrence", "4" * 20)):
        cell(page, 1, label).focus()
        page.keyboard.type("\n".join(ratings) + "\n")
    page.evaluate("text => navigator.clipboard.writeText(text)", "5\r\n" * 20)
    cell(page, 1, "Detection").press("Control+V")
    expect(page.locator("#summary")).to_have_text("Highest so far: “Failure 1”, at 180.")
    page.wait_for_function("() => localStorage.length === 0")
    page.reload()

    cell(page, 1, "Action").focus()
    type_across(page, "Scan the bag", "Ward lead", "3/4/2027")
    press(page, "Day first")
    type_across(page, "9", "12", "2")
    expect(page.locator("#save-state")).to_contain_text("must be from 1 to 10, not 12")
    cell(page, 1, "Occurrence afterwards").focus()
    page.keyboard.type("1\n")
    expect(cell(page, 1, "RPN afterwards")).to_have_value("18")
    expect(cell(page, 1, "Due")).to_have_value("2027-04-03")

    # A row that is typed without the network arrives once it is back.
    page.context.set_offline(True)
    cell(page, "", "Process step").focus()
    type_across(page, "Flush", "Line not flushed")
    expect(page.locator("#save-state")).to_contain_text("Not saved yet")
    page.context.set_offline(False)
    saved(page)
    expect(cell(page, 21, "Failure mode")).to_have_value("Line not flushed")
    before = all_cells(page)

    with page.expect_download() as download:
        press(page, "Export to Excel")
    start(page, "Which failure first?", "A worksheet", "Infusion, again")
    page.get_by_label("File", exact=True).set_input_files(download.value.path())
    press(page, "Upload and preview")
    press(page, "Start the study")
    press(page, "Worksheet")
    expect(cell(page, 1, "RPN")).to_have_value("180")
    assert all_cells(page) == before
