"""The site as a visitor meets it, from disk. SITE names another folder than report/."""

import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from discrepancy_sa.measures import MEASURES

expect.set_options(timeout=30_000)
SCREENS = {"wide": (1400, 900), "narrow": (390, 800)}
BROKEN_RANGES = r"""[...document.querySelectorAll('article td')].filter(cell => {
    const text = new Range()
    text.selectNodeContents(cell.querySelector('p') ?? cell)
    const lines = new Set([...text.getClientRects()].map(box => Math.round(box.top)))
    return /^[\d.]+(-|–| to )[\d.]+$/.test(cell.innerText) && lines.size > 1
}).map(cell => cell.innerText)"""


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
        assert page.evaluate(BROKEN_RANGES) == [], name
        for image in page.locator("article img:not(.thumbnails img)").all():
            assert " " in image.get_attribute("alt"), f"{name} has an image without a description"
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


def search(page, words):
    """The results, of which the first is in view."""
    page.locator("button.search-button__button:visible").first.click()
    page.keyboard.type(words)
    page.keyboard.press("Enter")
    page.wait_for_url("**/search.html?*")
    results = page.locator("#search-results li")
    expect(results.first).to_be_in_viewport()
    return results


@pytest.mark.parametrize("words", ["missing values", "Excel", "NaN", "confidence interval"])
def test_a_search_ends_with_its_words_in_view(root, page, screen, photograph, words):
    first = search(page, words).first
    expect(first.locator("mark").first).to_be_visible()
    expect(first.locator("p")).not_to_be_empty()
    manual = "\n".join(path.read_text("utf-8") for path in root.glob("docs/*.md"))
    if re.search(rf"^#+ .*\b{words}", manual, re.IGNORECASE | re.MULTILINE):
        expect(first.locator("a")).to_contain_text(words, ignore_case=True)
    elif re.search(rf"\b{words}", manual, re.IGNORECASE):
        expect(first).to_contain_text(words.removesuffix("s"), ignore_case=True)
    photograph(page, f"search_{screen}_{words}")

    first.locator("a").click()
    page.wait_for_load_state()
    any_word = re.compile("|".join(word.removesuffix("s") for word in words.split()), re.IGNORECASE)
    expect(page.locator("article mark", has_text=any_word).first).to_be_in_viewport(ratio=1)
    photograph(page, f"search_{screen}_{words}_found")


@pytest.mark.parametrize(
    ("words", "answer"),
    [
        ("Missing data", "Missing values"),
        ("parallel", "parallel"),
        ("custom measure", "custom measure"),
        ("categorical", "categor"),
        ("citation", "cite the paper"),
        ("interval", "Confidence intervals"),
    ],
)
def test_a_search_leads_with_the_manual(page, words, answer):
    first = search(page, words).first
    expect(first.locator("a")).to_have_attribute("href", re.compile(r"^(docs/|README\.html)"))
    expect(first).to_contain_text(answer, ignore_case=True)


@pytest.mark.parametrize("words", ["Fig. 4", "figure 4"])
def test_a_search_for_a_figure_ends_at_that_figure(page, words):
    search(page, words).first.locator("a").click()
    expect(page.locator("#fig04_benchmark img")).to_be_in_viewport(ratio=0.5)


def test_a_search_for_a_call_ends_at_its_entry(page):
    search(page, "read_runs").first.locator("a").click()
    expect(page.locator("[id='discrepancy_sa.read_runs']")).to_be_in_viewport()


def test_a_search_that_finds_nothing_says_so(page, site):
    page.goto(f"{(site / 'search.html').as_uri()}?q=<zebra>")
    expect(page.locator("#search-results")).to_contain_text("Nothing was found for “<zebra>”")


def test_the_gallery_leads_to_the_figure_and_that_to_its_files(page, site):
    page.goto((site / "figures" / "README.html").as_uri())
    page.locator("article").get_by_role("link", name="Fig. 5.").first.click()
    expect(page.locator("#fig05_factors img")).to_be_in_viewport(ratio=0.3)
    address = page.get_by_role("link", name="This figure as PDF").first.get_attribute("href")
    assert (site / address).read_bytes().startswith(b"%PDF")
    page.get_by_role("link", name="get the code").click()
    expect(page.get_by_role("heading", name="Get the code")).to_be_in_viewport()


def test_a_click_downloads_the_notebook(root, page, site):
    page.goto((site / "06_negative_r.html").as_uri())
    with page.expect_download() as started:
        page.get_by_role("link", name="Download this notebook").click()
    name = started.value.suggested_filename
    assert name == "06_negative_r.ipynb"
    assert started.value.path().read_bytes() == (root / "notebooks" / name).read_bytes()


def test_a_link_to_a_figure_hides_the_caption_of_the_one_before(page, screen, site, photograph):
    page.goto((site / "figures" / "README.html").as_uri())
    page.locator("article").get_by_role("link", name="Fig. S7.").first.click()
    expect(page.locator("strong", has_text="Fig. S7.")).to_be_in_viewport()
    header = page.locator(".bd-header-article").bounding_box()
    page.wait_for_function(
        "([caption, top]) => caption.getBoundingClientRect().bottom <= top",
        arg=[page.locator("p", has_text="Fig. S6.").element_handle(), header["height"]],
    )
    photograph(page, f"site_{screen}_link_to_figure")


def test_the_contents_lead_to_a_section_and_leave_it_in_view(page, screen, site, photograph):
    page.goto((site / "docs" / "your-runs.html").as_uri())
    if screen == "narrow":
        page.locator("button.secondary-toggle:visible").click()
    page.locator(".toc-entry a:visible", has_text="Awkward tables").click()
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.get_by_role("heading", name="Awkward tables")).to_be_in_viewport(ratio=1)
    photograph(page, f"site_{screen}_contents")


def test_the_entry_of_analyze_lists_the_measures_and_leads_to_its_result(page, site):
    page.goto((site / "api" / "calls.html").as_uri())
    entry = page.locator("[id='discrepancy_sa.analyze'] + dd")
    expect(entry.locator("table td:first-child")).to_have_text(list(MEASURES))
    entry.get_by_role("link", name="Result", exact=True).first.click()
    expect(page.locator("[id='discrepancy_sa.analysis.Result']")).to_be_in_viewport()


def test_the_systems_dark_mode_is_followed(page, screen, site, photograph):
    page.emulate_media(color_scheme="dark")
    for name in ("index.html", "21_your_own_data.html", "search.html?q=missing+values"):
        page.goto(f"{site.as_uri()}/{name}")
        expect(page.locator("html")).to_have_attribute("data-theme", "dark")
        photograph(page, f"dark_{screen}_{name.partition('.')[0]}", full_page=True)
