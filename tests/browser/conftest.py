"""One server and one Chromium for all the browser tests, and a new visitor for each."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.harness import Dashboard, Server

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")


@pytest.fixture(scope="package")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("no Chromium or Chrome was found on PATH")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield chromium
        chromium.close()


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """Makes visitors, as in `visit(viewport=PHONE, theme="dark")`."""
    visitors = []

    def make(**options):
        visitors.append(Dashboard(browser, **{"server": server, **options}))
        return visitors[-1]

    yield make
    for visitor in visitors:
        visitor.close()


@pytest.fixture
def dashboard(visit):
    """A new visitor at a projector, who has opened nothing yet."""
    return visit()
