"""The form's last step: a result to read, and its files to download."""

import re
from base64 import b64encode
from io import BytesIO
from pathlib import Path

import ipywidgets as widgets

from ..._spelling import Spelling
from ...analysis import Result
from ...analysis.results.export import spreadsheet
from ...plots.style import STYLE, WIDTH
from .parts import escaped, rich_text
from .source import Source

_LONGEST_PART = 40  # characters of each part of a download's name


def answer(result: Result, source: Source) -> list[widgets.Widget]:
    about = escaped(f"This answer is for the output “{result.output}” in {source.origin}.")
    files = _files(result)
    stem = _stem(Path(source.name).stem, source.sheet, str(result.output), "ranking")
    links = ", ".join(
        f'<a download="{stem}.{kind}" href="data:application/octet-stream;base64,'
        f'{b64encode(content).decode()}">{stem}.{kind}</a>'
        for kind, content in files.items()
    )
    size = {"width": f"{WIDTH * STYLE['figure.dpi']:.0f}px", "max_width": "98%"}
    return [
        rich_text(f"<p>{about}</p>{result.html_in(Spelling.FORM)}"),
        rich_text(f"<p>Download {links}</p>"),
        widgets.Image(value=files["png"], format="png", layout=size),
    ]


def _files(result: Result) -> dict[str, bytes]:
    ranked = spreadsheet([result]).sort_values("rank", kind="stable")
    # The byte-order mark tells a spreadsheet that the file is UTF-8.
    files = {"csv": ranked.to_csv(lineterminator="\n").encode("utf-8-sig")}
    figure = result.plot()
    for kind in ("png", "pdf"):
        figure.savefig(drawn := BytesIO(), format=kind, dpi=STYLE["savefig.dpi"])
        files[kind] = drawn.getvalue()
    return files


def _stem(*parts: str | None) -> str:
    words = (re.sub(r"\W+", "_", part or "").strip("_")[:_LONGEST_PART] for part in parts)
    return "-".join(filter(None, words))
