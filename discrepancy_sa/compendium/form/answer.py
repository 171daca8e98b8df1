"""The form's last step: a result to read, and its files to download."""

import re
from base64 import b64encode
from io import BytesIO
from pathlib import Path
from zlib import crc32

import ipywidgets as widgets

from ..._spelling import Spelling
from ...analysis import Result
from ...analysis.results.export import spreadsheet
from ...measures import MEASURES
from ...plots.style import STYLE, WIDTH
from .parts import escaped, rich_text
from .source import Source

_DEFAULT_MEASURE = next(iter(MEASURES))  # the first in the form's list
_MAX_NAME_PART = 40  # characters in each part of a download's name; a convention
# What the table's columns mean, for a reader who has no manual at hand.
_LEGEND = """<details open><summary>How to read the table</summary><ul>
<li>The <b>p-value</b> is how often an input that does nothing would score as high by chance. Among
many inputs one is bound to be lucky, so an input with a p-value of 0.02 may not stand out.</li>
<li>The <b>rank range</b> holds the ranks that another set of runs might well give.</li>
<li>The <b>direction</b> says whether the output rises or falls as the input grows. “Both” means
that it rises in one part of the input's range and falls in another. “Levels” means that the input
is a category, such as a kind of soil, and that the output differs between its kinds.</li>
<li>The <b>swing</b> is the gap between the lowest and the highest average output.</li>
</ul></details>"""


def answer(result: Result, source: Source) -> list[widgets.Widget]:
    """Return the widgets that show a result: its table, links to download it, and its plot."""
    about = escaped(f"This answer is for the output “{result.output}” in {source.origin}.")
    files = _files(result)
    measure = None if result.measure == _DEFAULT_MEASURE else result.measure
    parts = [Path(source.name).stem, source.sheet, str(result.output), measure]
    parts += ["dependent" if result.dependent else None, "ranking"]
    stem = "-".join(map(_for_file_name, filter(None, parts)))
    links = ", ".join(
        f'<a download="{stem}.{kind}" href="data:application/octet-stream;base64,'
        f'{b64encode(content).decode()}">{stem}.{kind}</a>'
        for kind, content in files.items()
    )
    size = {"width": f"{WIDTH * STYLE['figure.dpi']:.0f}px", "max_width": "98%"}
    return [
        rich_text(f"<p>{about}</p>{result.html_in(Spelling.FORM)}{_LEGEND}"),
        rich_text(f"<p>Download {links}</p>"),
        widgets.Image(value=files["png"], format="png", layout=size),
    ]


def _files(result: Result) -> dict[str, bytes]:
    """Return the ranking as CSV and its plot as PNG and PDF, by file extension."""
    ranked = spreadsheet([result]).sort_values("rank", kind="stable")
    # The byte-order mark tells a spreadsheet that the file is UTF-8.
    files = {"csv": ranked.to_csv(lineterminator="\n").encode("utf-8-sig")}
    figure = result.plot()
    for kind in ("png", "pdf"):
        figure.savefig(drawn := BytesIO(), format=kind, dpi=STYLE["savefig.dpi"])
        files[kind] = drawn.getvalue()
    return files


def _for_file_name(text: str) -> str:
    """Return `text` as a safe part of a file's name.

    If characters are lost, a checksum is added, so that different texts give different names.

    >>> [_for_file_name(text) for text in ("field trial", "Na+", "Na*")]
    ['field_trial', 'Na_551fda7e', 'Na_2218eae8']
    """
    safe = re.sub(r"[^\w.-]+", "_", text)[:_MAX_NAME_PART]
    if safe == text.replace(" ", "_"):
        return safe
    return f"{safe.strip('_')}_{crc32(text.encode()):08x}"
