"""Chromium, for the walks of `make browser`. Their files are not named test_*, so `make test`
leaves them out."""

import os
import shutil

import pytest


@pytest.fixture(scope="session")
def chromium():
    from playwright.sync_api import sync_playwright

    # Without one of these, Playwright looks for its own: `playwright install chromium`.
    program = os.environ.get("CHROMIUM") or shutil.which("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-quic"])
        yield browser
        browser.close()


@pytest.fixture
def open_page(chromium):
    """A page that may only ask for addresses with these starts. Any other fails the test."""
    contexts, refused = [], []

    def open_page(width, height, *allowed):
        def refuse(route):
            refused.append(route.request.url)
            route.abort()

        contexts.append(chromium.new_context(viewport={"width": width, "height": height}))
        contexts[-1].route(lambda url: not url.startswith(allowed), refuse)
        return contexts[-1].new_page()

    yield open_page
    for context in contexts:
        context.close()
    assert refused == []


@pytest.fixture(scope="session")
def photograph(root):
    """Saves a screenshot in build/screenshots, for a person to look at."""
    folder = root / "build" / "screenshots"

    def photograph(page, name, **options):
        page.screenshot(path=folder / f"{name}.png", animations="disabled", **options)

    return photograph
