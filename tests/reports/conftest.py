"""A headless browser for the page's tests."""

import shutil
from pathlib import Path

import pytest

from tests.helpers.browser import Reader

_PROGRAMS = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    with playwright.sync_playwright() as driver:
        path = next(filter(None, map(shutil.which, _PROGRAMS)), driver.chromium.executable_path)
        if not Path(path).exists():
            pytest.skip("there is no Chromium; install it, or run `playwright install chromium`")
        yield driver.chromium.launch(executable_path=path)


@pytest.fixture(scope="module")
def _desktop(browser):
    return Reader(browser.new_page(viewport={"width": 1280, "height": 800}))


@pytest.fixture
def reader(_desktop):
    """A reader at a desktop's screen. The test fails if the page logs an error or fetches anything."""
    yield _desktop
    assert not _desktop.take_faults()


@pytest.fixture
def phone(browser):
    page = browser.new_page(viewport={"width": 360, "height": 740}, is_mobile=True, has_touch=True)
    reader = Reader(page)
    yield reader
    page.close()
    assert not reader.take_faults()
