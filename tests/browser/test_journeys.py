"""A manager's and an engineer's first hour, led on by the pages alone."""

from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser.steps import invited, press, text_of_download, upload
from tests.helpers import workbook

TYPES = [
    "Ventilator", "Defibrillator", "Infusion pump", "Syringe pump", "Stethoscope", "Pulse oximeter",
    "Electrocardiograph", "Centrifuge", "Autoclave", "Laboratory microscope",
]  # fmt: skip
# As inventories come: under a title, on the second sheet, with placeholders and no age or price.
INVENTORY = {
    "Resumen": [["Equipos por servicio"]],
    "Equipos": [
        ["INVENTARIO BIOMÉDICO"],
        ["Nº", "Activo fijo", "Equipo", "Marca", "Serie", "Servicio", "Estado"],
        [1, "000101", "VENTILADOR", "Acme", "V-1", "UCI", "Operativo"],
        [2, "000102", "VENTILADOR", "Acme", "V-2", "UCI", ""],
        [3, "N/A", "DESFIBRILAOR", "Acme", "NO TIENE", "Urgencias", "Operativo"],
        [4, "000104", "BOMBA DE INFUSION", "Acme", "B-1", "UCI", "Operativo"],
        [5, "000105", "ESTETOSCOPIO", "", "", "Consulta", "Baja"],
        [6],
    ],
}

pytestmark = pytest.mark.slow


def next_step(page, label):
    press(page, "Dashboard")
    page.locator(".next").get_by_text(label, exact=True).first.click()


def agree_and_go_on(page, how="click"):
    page.wait_for_load_state()
    agree = page.get_by_role("button", name="Agree with the starter")
    while agree.count():
        getattr(agree.first, how)()
    with page.expect_navigation():
        getattr(page.locator("#onward"), how)()


def test_a_manager_without_ages_or_prices_signs_a_programme_and_a_plan(page):
    page.on("dialog", lambda dialog: dialog.accept())
    screens = set()
    page.on("framenavigated", lambda frame: screens.add(urlsplit(frame.url).path))
    upload(page, workbook(INVENTORY), "inventario.xlsx")
    page.get_by_role("button", name="Import", exact=True).click()
    press(page, "Next: confirm the types")
    press(page, "Tick the close matches")
    press(page, "Save and rank the devices")
    expect(page.get_by_text("4 of 4 devices ranked")).to_be_visible()
    assert len(screens - {"/"}) <= 5, screens

    next_step(page, "Rate them yourself")
    press(page, "Rate the next type")
    for _life_support in range(2):
        agree_and_go_on(page)
    next_step(page, "See how far they are")
    press(page, "Open the review")

    next_step(page, "Add ages and prices")
    expect(page.get_by_text("4 lack an age and 4 a price")).to_be_visible()
    upload(page, "Placa;Fecha de compra;Valor\n104;15/03/2009;2.500,75\n", "contabilidad.csv")
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator(".tile", has_text="Updated").locator("strong")).to_have_text("1")
    next_step(page, "Add ages and prices")
    expect(page.get_by_text("3 lack an age and 3 a price")).to_be_visible()
    page.get_by_label("ventilator: Typical year").fill("2008")
    page.get_by_label("ventilator: Typical price").fill("30000")
    press(page, "Save and make a plan")
    page.get_by_label("Year 1", exact=True).fill("35000")
    expect(page.get_by_label("Capital threshold")).to_have_value("5000")
    page.get_by_label("Capital threshold").fill("2000")
    press(page, "Make the plan")
    expect(page.locator(".tile", has_text="Cost")).to_contain_text("32,501")
    expect(page.locator("tr", has_text="000101")).to_contain_text("Its age is an estimate")

    next_step(page, "Approve the programme")
    page.get_by_label("Why you approve it").fill("Life support first")
    press(page, "Approve")
    report = text_of_download(page, "PDF")
    assert all(each in report for each in ("Life support first", "32,501", "estimated age 1"))

    page.get_by_label("Find a device").fill("101")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text("VENTILADOR · 000101")


def test_an_engineer_rates_ten_types_on_a_tablet(page):
    upload(page, "Tag,Name\n" + "".join(f"T{n},{name}\n" for n, name in enumerate(TYPES)))
    page.get_by_role("button", name="Import", exact=True).click()
    press(page, "Rank the devices")
    expect(page.get_by_text("10 of 10 devices ranked")).to_be_visible()
    tablet = invited(
        page, "bench", "Engineer", viewport={"width": 768, "height": 1024}, has_touch=True
    )
    expect(tablet.locator(".next")).to_contain_text("ask a manager to add you")
    next_step(page, "Add them")
    press(page, "Save")

    tablet.reload()
    press(tablet, "Rate the next type")
    for _type in TYPES:
        choice = tablet.locator(".option", has_text="Death").first
        choice.tap()
        assert min(choice.bounding_box()[side] for side in ("width", "height")) >= 40
        assert tablet.evaluate("document.documentElement.scrollWidth") <= 768
        agree_and_go_on(tablet, "tap")
    expect(tablet.get_by_text("You have rated 10 of 10 types")).to_be_visible()

    press(page, "Dashboard")
    press(page, "Run again")
    expect(page.get_by_text("Provisional:")).to_have_count(0)
    expect(page.locator("tr", has_text="T4")).to_contain_text("Can harm a patient")
