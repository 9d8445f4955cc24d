import re
import subprocess
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

import programs
from workbench import Workbench

expect.set_options(timeout=60_000)


@contextmanager
def served(folder, *options):
    """The address of a real `lobelab serve`, which must log no traceback."""
    command = [sys.executable, "-m", "lobelab_dashboard", "serve", "--port", "0", *options]
    log = folder / "server.log"
    with log.open("w") as file, subprocess.Popen(command, stderr=file, cwd=folder) as server:
        try:
            while not (address := re.search(r"http://\S+", log.read_text())):
                with pytest.raises(subprocess.TimeoutExpired):
                    server.wait(0.1)
            yield address[0]
        finally:
            server.terminate()
    assert "Traceback" not in log.read_text(), log.read_text()


@pytest.fixture(scope="session")
def address(tmp_path_factory):
    # Under a prefix, so that every test would notice a path that ignores it.
    with served(tmp_path_factory.mktemp("server"), "--prefix", "/lab") as url:
        yield url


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
