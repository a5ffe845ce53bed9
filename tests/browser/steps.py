import pypdf
from playwright.sync_api import expect

from tests.helpers import PASSWORD, as_bytes
from tests.servers import wait_for

INVENTORY = (
    "Inventario 2026;;;;\n"
    "Placa;Equipo;Servicio;Estado;Fecha de instalación\n"
    "001;Ventilador;UCI;Operativo;1/2/2015\n"
    "002;Desfibrilaor;UCI;Prestado;3/4/2019\n"
    "003;Estetoscopio;Consulta;;\n"
    "004;Artilugio;Consulta;;\n"
    "Total;;;;4\n"
).encode("cp1252")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).or_(
        page.get_by_role("link", name=name, exact=True)
    ).first.click()


def upload(page, content, name="inventario.csv"):
    press(page, "Import a file")
    page.get_by_label("File", exact=True).set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": as_bytes(content)}
    )
    press(page, "Upload and preview")


def import_inventory(page):
    upload(page, INVENTORY)
    page.get_by_label("What does “Prestado”").select_option("In service")
    page.get_by_label("day first or month first").select_option("Day first")
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator(".tile", has_text="Created")).to_contain_text("4")


def invited(page, name, role, **device):
    press(page, "People")
    page.get_by_label("Role").select_option(role)
    press(page, "Make a one-time link")
    link = page.locator("[data-select-all]").input_value()
    theirs = page.context.browser.new_context(**device).new_page()
    theirs.on("dialog", lambda dialog: dialog.accept())
    theirs.goto(link)
    theirs.get_by_label("Username").fill(name)
    for field in theirs.get_by_label("Password").all():
        field.fill(PASSWORD)
    press(theirs, "Save and sign in")
    return theirs


def text_of_download(page, name):
    with page.expect_download() as download:
        press(page, name)
    pages = pypdf.PdfReader(download.value.path()).pages
    return " ".join("".join(each.extract_text() for each in pages).split())


def rate(page, name, keys=""):
    press(page, "Rate")
    press(page, name)
    page.wait_for_load_state()
    page.keyboard.type(keys)
    for _question in range(page.locator(".question").count() - len(keys)):
        page.keyboard.press("Enter")
    expect(page.locator("#save-state")).to_have_text("All answers saved")
    wait_for(lambda: page.evaluate("localStorage.length === 0"))


def run_again(page):
    press(page, "Dashboard")
    press(page, "Run again")
    expect(page.get_by_role("heading", name="How sure is this?")).to_be_visible()
