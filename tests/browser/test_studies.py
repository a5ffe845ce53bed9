import pytest
from playwright.sync_api import expect

from tests.browser.steps import press, upload

pytestmark = pytest.mark.slow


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
    expect(page.locator(".answer")).to_contain_text("Wrong cycle")
    expect(page.locator(".findings")).to_contain_text("Next comes “Wet pack”, at 24.")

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
    expect(page.locator(".answer")).to_contain_text("Start with “Wrong cycle”")
    expect(page.locator(".findings")).to_contain_text("That costs 50 in all, and saves 750")


def test_a_study_from_a_worksheet(page):
    start(page, "Which failure first?", "A worksheet", "Infusion")
    sheet = (
        "Failure mode,Severity,Occurrence,Detection,Recommended action,Due date\n"
        "Air,9,3,4,Add a sensor,2020-01-31\nLeak,4,5,2,,\n"
    )
    page.get_by_label("File", exact=True).set_input_files(
        {"name": "fmea.csv", "mimeType": "text/csv", "buffer": sheet.encode()}
    )
    press(page, "Upload and preview")
    expect(page.get_by_label("Action", exact=True)).to_have_value("Recommended action")
    press(page, "Start the study")
    expect(page.get_by_text("Items read: 2.")).to_be_visible()
    press(page, "Compute")
    expect(page.locator(".answer")).to_contain_text("Air")
    expect(page.locator(".findings")).to_contain_text("Could be severe, whatever the score: “Air”.")
    press(page, "Actions")
    expect(page.locator("tr", has_text="Add a sensor")).to_contain_text("Overdue")


def test_pairwise_answers_become_weights_that_change_the_ranking(page):
    upload(
        page,
        "Tag,Name\n1,Infusion pump\n2,Defibrillator\n3,Pulse oximeter\n4,Autoclave\n5,Electric "
        "bed\n6,Stethoscope\n7,Patient monitor\n",
    )
    page.get_by_role("button", name="Import", exact=True).click()
    press(page, "Rank the devices")
    before = ranking(page)

    start(page, "What matters most, comparing two at a time?", "Weights in use", "Factors")
    page.get_by_label("Weights of the risk factors").check()
    press(page, "Start the study")
    press(page, "Compare in pairs")
    for pair, answer in (
        ("Detection or Occurrence", "Detection"),
        ("Detection or Severity", "Severity"),
        ("Occurrence or Severity", "Occurrence"),
    ):
        page.get_by_role("radiogroup", name=pair).get_by_label(f"{answer}, by far").click()
    expect(page.get_by_text("Your answers contradict each other")).to_be_visible()
    press(page, "Show as a grid")
    page.get_by_label("Detection or Occurrence").select_option("Column, by far")
    page.get_by_label("Detection or Severity").select_option("They matter equally")
    expect(page.get_by_text("Your answers fit together")).to_be_visible()
    press(page, "Back to the study")
    press(page, "Compute")
    expect(page.locator(".answer")).to_contain_text(
        "“Occurrence” matters most, with a weight of 0.82"
    )

    press(page, "Use these weights")
    press(page, "Weights of the risk factors")
    press(page, "Use these weights")
    expect(page.get_by_text("Weights of the risk factors: from Factors")).to_be_visible()
    press(page, "Run now")
    after = ranking(page)
    assert before.index("Autoclave") > before.index("Pulse oximeter")
    assert after.index("Autoclave") < after.index("Pulse oximeter")


def ranking(page):
    expect(page.locator(".tile", has_text="Repair on failure")).to_be_visible()
    return (
        page.locator("table", has_text="Strategy")
        .locator("tbody td:nth-child(2) a")
        .all_inner_texts()
    )


def test_a_map_is_drawn_and_a_scenario_runs_through_it(page):
    start(page, "Which risks feed the others, and what if one strikes?", "Blank", "Gases")
    page.get_by_label("Items, one on each line").fill("Late delivery")
    press(page, "Start the study")
    press(page, "Draw the map")
    press(page, "Add concepts")
    page.get_by_label("Items, one on each line").fill("Empty store")
    press(page, "Save")
    page.locator(".chart").get_by_text("Late delivery").last.click()
    page.get_by_label("do to Empty store").select_option("Raises it strongly")
    expect(
        page.locator(".chart title", has_text="Late delivery → Empty store: +0.75")
    ).to_be_attached()
    press(page, "Edit Scenarios")
    page.get_by_label("Name").fill("Strike")
    page.get_by_label("Late delivery").check()
    press(page, "Save")
    press(page, "Back to the study")
    press(page, "Rate the items")
    page.wait_for_load_state()
    page.keyboard.type("3333")
    press(page, "Back to the study")
    press(page, "Compute")
    expect(page.locator(".answer")).to_contain_text("Work on “Late delivery” first")
    expect(page.get_by_role("group", name="What if: Strike")).to_contain_text("held at 1")
    expect(page.get_by_role("group", name="What each scenario adds")).to_contain_text("Strike")
