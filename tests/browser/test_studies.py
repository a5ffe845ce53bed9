from playwright.sync_api import expect

from tests.browser.steps import press


def start(page, question, source, title):
    press(page, "Studies")
    press(page, "New study")
    card = page.locator(".panel", has=page.get_by_role("heading", name=question, exact=True))
    card.get_by_role("link", name=source).click()
    page.get_by_label("Title").fill(title)


def test_a_study_from_blank_to_its_action_plan(page):
    start(page, "Which failure first?", "Blank", "Sterile supply")
    page.get_by_label("Items, one on each line").fill("Wet pack\nWrong cycle")
    press(page, "Start the study")
    press(page, "Rate the items")
    page.wait_for_load_state()
    page.keyboard.type("432" + "507")
    press(page, "Back to the study")
    press(page, "Compute")
    expect(page.locator(".answer")).to_have_text("Wrong cycle comes first, with an RPN of 350.")

    press(page, "Start that study")
    page.locator(".entry", has_text="Wrong cycle").get_by_role("link", name="Edit").click()
    expect(page.get_by_label("Priority of the risk")).to_have_value("0.35")
    for label, value in (
        ("Loss without", "900"),
        ("Loss with the", "100"),
        ("Cost of the action", "50"),
    ):
        page.get_by_label(label).fill(value)
    press(page, "Save")
    press(page, "Compute")
    expect(page.locator(".answer")).to_contain_text("They cost 50, and save 750")


def test_a_study_from_a_worksheet(page):
    start(page, "Which failure first?", "A worksheet", "Infusion")
    sheet = (
        "Failure mode,Severity,Occurrence,Detection,Recommended action,Due date\n"
        "Air,9,3,4,Add a sensor,2020-01-31\nLeak,4,5,2,,\n"
    )
    page.get_by_label("File", exact=True).set_input_files(
        {"name": "fmea.csv", "mimeType": "text/csv", "buffer": sheet.encode()}
    )
    press(page, "Start the study")
    expect(page.get_by_text("Items read: 2.")).to_be_visible()
    press(page, "Compute")
    expect(page.locator(".answer")).to_have_text("Air comes first, with an RPN of 108.")
    press(page, "Actions")
    expect(page.locator("tr", has_text="Add a sensor")).to_contain_text("Overdue")
