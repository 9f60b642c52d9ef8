"""One server and one browser serve all the page's tests."""

import pytest

from tests.support.page import PATIENCE, Served, chromium
from tests.support.simulators import need


@pytest.fixture(scope="package")
def served(tmp_path_factory):
    """It runs in an empty folder, which must stay empty."""
    folder = tmp_path_factory.mktemp("served")
    with Served(cwd=folder) as server:
        yield server
    assert not list(folder.iterdir())


@pytest.fixture(scope="package")
def browser():
    need("chromium")
    from playwright.sync_api import expect

    expect.set_options(timeout=1000 * PATIENCE)
    with chromium() as started:
        yield started


@pytest.fixture
def page(browser, served):
    """A new tab at the page. A console error or an outside request fails the test."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(1000 * PATIENCE)
    faults, own = [], (served.address, f"blob:{served.address}", "data:")
    context.on("console", lambda x: faults.append(x.text) if x.type == "error" else None)
    context.on("weberror", lambda x: faults.append(str(x.error)))
    context.on("request", lambda x: None if x.url.startswith(own) else faults.append(x.url))
    tab = context.new_page()
    tab.goto(served.address)
    tab.wait_for_selector("#gallery")  # the scripts start after the load event, and show it
    yield tab
    context.close()
    assert not faults
