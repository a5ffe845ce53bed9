"""One page of each route that a link leads to, empty and full."""

import re
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.urls import resolve

from tests.browser.steps import press
from tests.servers import own_environment, serving

AXE = Axe()
# Describing all that passes would take most of the time.
ONLY_FAULTS = {"resultTypes": ["violations"]}
UNFINISHED = re.compile(
    r"\d\.\d{5,}|\b(?:nan|NaN|undefined|inf)\b|\b[a-z]+_[a-z_]+\b|\{\{|object \("
)
RAGGED = """tables => tables.filter(table => new Set([...table.rows]
    .filter(row => !row.querySelector(":scope > [colspan]")).map(row => row.cells.length)).size > 1)
    .map(table => "Columns without headings: " + table.rows[0].innerText)"""
LINKS = "links => links.map(each => each.getAttribute('href'))"

pytestmark = pytest.mark.slow


def faults_of(page):
    """Those at the width of a tablet, of a phone and of a desk. axe looks at the phone's."""
    found = []
    for width in (768, 360):
        page.set_viewport_size({"width": width, "height": 900})
        page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        if page.evaluate("document.documentElement.scrollWidth") > width:
            found.append(f"wider than {width} px")
    found += [
        f"{each['id']}: {each['nodes'][0]['html'][:200]}"
        for each in AXE.run(page, options=ONLY_FAULTS).response["violations"]
        if each["impact"] in ("serious", "critical")
    ]
    page.set_viewport_size({"width": 1440, "height": 900})
    found += page.locator("table:has(thead)").evaluate_all(RAGGED)
    text = re.sub("“.*?”", "", page.locator("body").inner_text())
    return found + UNFINISHED.findall(text)


def walk(page, *also):
    waiting, faults = {"dashboard": "/"} | {resolve(each).url_name: each for each in also}, {}
    while name := next((each for each in waiting if each not in faults), None):
        assert page.goto(waiting[name]).ok, waiting[name]
        faults[name] = faults_of(page)
        for link in page.locator("a[href^='/']:not([download])").evaluate_all(LINKS):
            if not link.startswith("/api/"):
                waiting.setdefault(resolve(urlsplit(link).path).url_name, link)
    return faults


def test_an_empty_instance(page):
    faults = walk(page)
    assert len(faults) > 25
    assert {name: each for name, each in faults.items() if each} == {}
    page.evaluate("document.querySelector('main').innerHTML = '<input> 0.333333 asset_tag'")
    assert len(faults_of(page)) == 3, "The search finds what it looks for"
    page.goto("/api/docs/")
    page.locator("[data-path='/api/v1/actions/']").click()
    page.get_by_text("Too many requests").first.wait_for()


def test_the_demo(browser, tmp_path):
    with own_environment(tmp_path) as environment, serving(environment, "--demo") as server:
        page = browser.new_context(base_url=server.address).new_page()
        page.goto("/")
        assert faults_of(page) == []
        page.get_by_label("Username").fill("administrator")
        page.get_by_label("Password").fill(re.search(r"Password: (\S+)", server.output)[1])
        press(page, "Sign in")
        page.goto("/rate/")
        press(page, "Join the panel")
        faults = walk(page, "/devices/duplicates/", "/work-orders/waiting/", "/devices/match/")
    assert len(faults) > 60
    assert {name: each for name, each in faults.items() if each} == {}
