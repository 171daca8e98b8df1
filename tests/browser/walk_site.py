"""The site as a visitor meets it, from disk. SITE names another folder than report/."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

SCREENS = {"wide": (1400, 900), "narrow": (390, 800)}


@pytest.fixture(scope="module")
def site(root):
    folder = Path(os.environ.get("SITE", root / "report")).resolve()
    assert (folder / "index.html").exists(), "build the site first: make site"
    return folder


@pytest.fixture(params=SCREENS)
def screen(request):
    return request.param


@pytest.fixture
def page(open_page, screen, site):
    page, faults = open_page(*SCREENS[screen], "file:"), []
    page.on("pageerror", lambda error: faults.append((page.url, error.message)))
    page.on("response", lambda response: response.ok or faults.append(response.url))
    page.goto((site / "index.html").as_uri())
    yield page
    assert faults == []


def test_every_page_fits_the_screen_and_shows_its_images(page, screen, site, photograph):
    too_wide = []
    for path in sorted(site.glob("**/*.html")):
        name = path.relative_to(site).with_suffix("").as_posix()
        if name.startswith("_"):
            continue
        page.goto(path.as_uri())
        page.evaluate("""Promise.all([...document.querySelectorAll('article img')].map(image => {
            image.loading = 'eager'
            return image.decode()
        }))""")
        if page.evaluate("document.documentElement.scrollWidth") > SCREENS[screen][0]:
            too_wide.append(name)
        photograph(page, f"site_{screen}_{name.replace('/', '_')}", full_page=True)
    assert too_wide == []


def test_a_thumbnail_leads_to_its_figure_and_the_code_unfolds(page):
    page.locator(".thumbnails a", has_text="Fig. 4.").click()
    expect(page.get_by_alt_text("Fig. 4.")).to_be_in_viewport()
    code = page.locator(".cell_input").first
    expect(code).to_be_hidden()
    page.get_by_text("Show the code").first.click()
    expect(code).to_be_visible()


def test_the_menu_leads_to_the_formulas(page, screen):
    if screen == "narrow":
        page.locator("button.primary-toggle:visible").click()
    page.locator("nav.bd-links a[href$='docs/method.html']:visible").click()
    expect(page.locator("mjx-container").first).to_be_visible()


def test_search(page, screen, photograph):
    page.locator("button.search-button__button:visible").first.click()
    page.keyboard.type("read_runs")
    page.keyboard.press("Enter")
    page.wait_for_url("**/search.html?*")
    found = page.locator("#search-results a", has_text="discrepancy_sa.read_runs").first
    expect(found).to_be_visible()
    photograph(page, f"site_{screen}_found")
    found.click()
    expect(page.locator("[id='discrepancy_sa.read_runs']")).to_be_in_viewport()
