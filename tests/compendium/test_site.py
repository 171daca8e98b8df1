"""A study's site, which is small enough to build here, and the parts of the front page."""

import json
import re
import shutil
from pathlib import Path
from tempfile import gettempdir, gettempprefix

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image

from discrepancy_sa.compendium.site import build_study_site
from discrepancy_sa.compendium.site.building import _publish
from discrepancy_sa.compendium.site.front import front_page

# Sphinx warns its extensions of its next release.
pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")

PROSE = """# Results

See [the manual](../docs/method.md), [the claims](08_claims.ipynb), [a table](../data/timing.csv)
and [the figure](05_results.ipynb#fig04_mine). The median is from 0.70 to 0.75.
This run drew no [older figure](05_results.ipynb#fig05_older).

## Other plots
"""


def plot(**metadata):
    return new_output("display_data", {"image/png": "AAAA"}, metadata={"image/png": metadata})


@pytest.fixture(scope="module")
def report(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    for name in ("figures", "data", "report"):
        (folder / name).mkdir()
    for name in ("fig04_mine.png", "fig04_mine.pdf", "fig05_older.png"):
        Image.new("RGB", (4, 4)).save(folder / "figures" / name)
    (folder / "data" / "summary.csv").write_text("this study's")
    for name in ("10_earlier.html", "mine.html"):
        (folder / "report" / name).write_text("")
    (folder / "report" / ".files").write_text("10_earlier.html\n../data/summary.csv")
    cells = [
        new_markdown_cell(PROSE),
        new_code_cell("draw()", outputs=[plot(alt="Fig. 4. Mine"), plot()]),
    ]
    executed = {root / "notebooks" / "05_results.ipynb": new_notebook(cells=cells)}
    front = "# A study\n\nIt cost `$5`. [CSV](data/summary.csv)"
    return build_study_site(root, folder, executed, front, quick=False).parent


def test_a_study_has_its_own_pages_and_files_alone(report):
    pages = {path.name for path in report.glob("*.html")}
    assert pages == {"index.html", "05_results.html", "search.html", "mine.html"}
    assert {path.stem for path in report.glob("_images/*")} == {"fig04_mine"}
    front = (report / "index.html").read_text("utf-8")
    assert 'href="05_results.html#fig04_mine"' in front and "$5" in front
    (address,) = re.findall(r'href="(_downloads/.*?)"', front)
    assert (report / address).read_text() == (report.parent / "data" / "summary.csv").read_text()


def test_a_page_says_that_it_is_a_study_and_links_only_to_what_is_there(report):
    page = (report / "05_results.html").read_text("utf-8")
    assert "This is a study" in page and "quick build" not in page
    assert "See the manual, the claims, a table" in page
    assert 'href="05_results.html#fig04_mine">the figure' in page
    assert "older figure" in page and "#fig05_older" not in page
    assert 'href="_images/fig04_mine.pdf"' in page and 'alt="A plot: Other plots"' in page
    assert '<span class="range">0.70 to 0.75</span>.' in page


def test_each_passage_of_the_search_has_its_place_on_a_page(report):
    script = (report / "passages.js").read_text("utf-8")
    pages = json.loads(script[script.index("[") : script.rindex(";")])
    for page in pages:
        html = (report / page["address"]).read_text("utf-8")
        assert all(f'id="{place}"' in html for place, _, _ in page["passages"])
    headings = [text for _, text, is_heading in pages[0]["passages"] if is_heading]
    assert headings == ["Results", "Other plots", "Fig. 4. Mine"]


def test_a_warning_is_an_error_and_leaves_the_old_site(root, report):
    with pytest.raises(ValueError, match=r"index\.md.*nowhere"):
        build_study_site(root, report.parent, {}, "# A study\n\n[a](nowhere.md)", quick=True)
    assert (report / "05_results.html").exists()


def test_no_file_holds_an_absolute_path(root, report):
    for path in filter(Path.is_file, report.rglob("*")):
        content = path.read_bytes()
        for folder in (root, report.parent, Path(gettempdir(), gettempprefix())):
            assert str(folder).encode() not in content, path


def test_a_file_that_no_build_wrote_is_never_replaced(report, tmp_path):
    def publish():
        (built := tmp_path / "built").mkdir(exist_ok=True)
        (built / "index.html").write_text("new")
        return _publish(built, tmp_path / "report").read_text()

    (tmp_path / "report").mkdir()
    (mine := tmp_path / "report" / "index.html").write_text("mine")
    with pytest.raises(ValueError, match=r"did not write: index\.html"):
        publish()
    assert mine.read_text() == "mine"
    shutil.copy(report / "objects.inv", mine.parent)  # as in a site that has no list of its files
    assert publish() == "new"


def test_the_front_page_knows_its_repository(root, monkeypatch):
    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)
    assert "git clone" not in front_page(root, [], [], [])
    monkeypatch.setenv("GITHUB_REPOSITORY", "someone/fork")
    monkeypatch.setenv("GITHUB_SERVER_URL", "https://example.org")
    page = front_page(root, [], [], [])
    assert "git clone https://example.org/someone/fork.git\ncd fork\n" in page
