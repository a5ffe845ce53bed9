import re

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.helpers import PASSWORD
from tests.servers import own_environment, program, serving

expect.set_options(timeout=30_000)


@pytest.fixture
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture
def server(browser, tmp_path):
    """A new instance with a real worker."""
    with (
        own_environment(tmp_path / "home", migrated=True) as environment,
        serving(environment) as running,
    ):
        yield running


@pytest.fixture
def page(browser, server):
    """Signed in as the administrator, whose account the printed link has made."""
    page = browser.new_context(base_url=server.address).new_page()
    script_errors = []
    page.on("pageerror", lambda error: script_errors.append(error))
    page.on("console", lambda line: "Content Security" in line.text and script_errors.append(line))
    page.goto(re.search(r"\S+/join/\S+", server.output)[0])
    page.get_by_label("Username").fill("head")
    for field in page.get_by_label("Password").all():
        field.fill(PASSWORD)
    page.get_by_role("button", name="Save and sign in").click()
    yield page
    assert script_errors == []
