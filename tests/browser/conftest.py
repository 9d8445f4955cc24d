import pytest
from playwright.sync_api import expect, sync_playwright

import programs
from served import served
from workbench import Workbench

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def address(tmp_path_factory):
    # Under a prefix, so that every test would notice a path that ignores it.
    with served(tmp_path_factory.mktemp("server"), "--prefix", "/lab") as server:
        yield server.address


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=programs.chromium(), args=programs.FLAGS)


@pytest.fixture
def bench(browser, address):
    """The Array page. A console error or a request to another host fails the test."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    try:
        workbench = Workbench(context.new_page(), address)
        yield workbench
    finally:
        context.close()
    assert workbench.faults == []
