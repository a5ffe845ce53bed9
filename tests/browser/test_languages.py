"""A manager's path in Portuguese and a technician's in Spanish, with no English on the way."""

import re
from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.browser.steps import press, text_of_download
from tests.browser.test_every_page import faults_of
from tests.browser.test_phone import PHONE, assert_fits_a_phone
from tests.english import english_in
from tests.helpers import PASSWORD

INVENTORY = (
    "TAG;Equipamento;Modelo;Setor;Aquisição;Valor (R$)\n"
    "V1;VENTILADOR PULMONAR;VX;UTI;15/03/2009;85.000,50\n"
    "B1;BOMBA DE INFUSÃO;BX;UTI;20/07/2021;7.500,00\n"
)
ORDERS = "Manutenções corretivas\nOS;TAG;Abertura;Fechamento;Custo\n" + "".join(
    f"{year}{month};{tag};15/{month:02}/{year};17/{month:02}/{year};1.250,00\n"
    for year in (2023, 2024, 2025)
    for month, tag in enumerate(["V1", "B1"] * 6, start=1)
)
SPOKEN = """page => [page.innerText, ...[...page.querySelectorAll("svg text, svg title, option")]
    .map(each => each.textContent), ...[...page.querySelectorAll("[aria-label], [placeholder]")]
    .map(each => each.ariaLabel || each.placeholder)].join("\\n")"""


class Reader:
    """Someone who notes any English on each page before they leave it."""

    def __init__(self, page, locale):
        self.page = page
        self.locale = locale
        self.english = {}
        page.on("dialog", self._confirm)

    def _confirm(self, dialog):
        self.english |= dict.fromkeys(english_in(dialog.message, self.locale), "a question")
        dialog.accept()

    def read(self):
        expect(self.page.locator("#job")).to_have_count(0, timeout=90_000)
        text = self.page.locator("body").evaluate(SPOKEN)
        self.english |= dict.fromkeys(english_in(text, self.locale), urlsplit(self.page.url).path)

    def press(self, *names):
        for name in names:
            self.page.get_by_text(name, exact=True).locator("visible=true").first.wait_for()
            self.read()
            press(self.page, name)

    def join(self, link, username):
        self.page.goto(link)
        self.page.locator("[name=username]").fill(username)
        for field in self.page.locator("[type=password]").all():
            field.fill(PASSWORD)
        self.read()
        self.page.keyboard.press("Enter")


def sign_a_programme(manager):
    page = manager.page
    for button, text in (("Importar um arquivo", INVENTORY), ("Importar outro arquivo", ORDERS)):
        manager.press(button)
        file = {"name": "lista.csv", "mimeType": "text/csv", "buffer": text.encode()}
        page.locator("[type=file]").set_input_files(file)
        manager.press("Enviar e ver prévia")
        page.locator("[name=start]").wait_for()
        manager.read()
        page.locator("[name=start]").click()
    manager.press(
        "Priorizar os equipamentos", "Dar suas próprias notas", "Dar notas ao próximo tipo"
    )
    for _type in range(2):
        page.wait_for_load_state()
        manager.read()
        agree = page.get_by_role("button", name="Aceitar o valor inicial no restante destas")
        while agree.count():
            agree.first.click()
        with page.expect_navigation():
            page.locator("#onward").click()
    manager.press("Painel", "Ver o andamento", "Abrir e recalcular", "Planejar as periodicidades")
    for name, value in (("people", "0.5"), ("hours_each", "1600"), ("planned_share", "50")):
        page.locator(f"[name={name}]").fill(value)
    manager.press("Planejar as periodicidades", "Painel", "Criar um plano")
    page.get_by_label("Ano 1", exact=True).fill("100000")
    manager.press("Criar o plano")
    expect(page.locator(".tile", has_text="R$ 92.500")).to_be_visible()
    manager.press("Previsão", "Programa")
    page.locator("[name=reason]").fill("Suporte à vida primeiro")
    manager.press("Aprovar")
    report = text_of_download(page, "PDF")
    assert "Ventilador pulmonar" in report and "modelo de" in report
    assert english_in("\n".join(report.split(". ")), "pt_BR") == []
    manager.press("Abrir o cronograma")
    expect(page.locator(".notice.success")).to_be_visible()
    manager.read()


def fail_a_checklist(technician):
    phone = technician.page
    expect(phone.locator(".next")).to_be_visible()
    technician.press("Menú")
    assert_fits_a_phone(phone)
    technician.press("Cronograma")
    phone.locator("tr", has_text="B1").get_by_text("Lista de chequeo").first.wait_for()
    technician.read()
    phone.locator("tr", has_text="B1").get_by_text("Lista de chequeo").first.tap()
    phone.locator("#checklist .btn-primary").wait_for()
    phone.wait_for_load_state()
    for button in phone.get_by_label("Conforme", exact=True).all():
        button.tap()
    flow = phone.locator(".task", has_text="mL/h")
    flow.locator(".reading input").fill("108,5")
    flow.get_by_label("No conforme").tap()
    assert_fits_a_phone(phone)
    technician.press("Finalizar")
    expect(phone.locator(".notice.error")).to_contain_text("108,5 mL/h")
    assert_fits_a_phone(phone)
    technician.read()


def test_a_manager_signs_in_portuguese_and_a_technician_inspects_in_spanish(browser, server):
    desk = browser.new_context(base_url=server.address, locale="pt-BR").new_page()
    manager = Reader(desk, "pt_BR")
    manager.join(re.search(r"\S+/join/\S+", server.output)[0], "chefe")
    sign_a_programme(manager)
    manager.press("Pessoas", "Criar link de uso único")
    link = desk.locator("[data-select-all]").input_value()

    technician = Reader(browser.new_context(locale="es-CO", **PHONE).new_page(), "es")
    technician.join(link, "tecnico")
    fail_a_checklist(technician)
    assert (manager.english, technician.english) == ({}, {})

    manager.press("Painel")
    expect(desk.locator(".pressing")).to_be_visible()
    assert faults_of(desk) == []
    manager.press("English")
    expect(desk.get_by_text("Devices that failed their checklist")).to_be_visible()
    manager.read()
    assert len(manager.english) > 20, "The search finds English"
