"""A Sphinx extension that lists the site's passages, for docs/site/static/search.js to search.

Sphinx's own search finds whole pages, and can show no excerpt from disk. Here each paragraph and
each row of a table gets an anchor, so that a search ends with the answer in view.
"""

import json
import re
from collections.abc import Iterator
from html import unescape
from pathlib import Path
from typing import NamedTuple

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

_GALLERY = "figures/README"  # not searched, since its captions all stand in the notebooks too
_LEFT_OUT = {"cell_input", "toctree-wrapper"}  # classes of what is folded away or hidden
# A figure's anchor and title, in the HTML that pages.py writes.
_FIGURE = re.compile(r'<a id="([^"]+)" [^>]*><img [^>]*alt="([^"]*)"')
_MARKUP = re.compile(r"<style.*?</style>|<[^>]*>", re.DOTALL)  # all of HTML that is not text


class Passage(NamedTuple):
    anchor: str
    text: str
    is_heading: bool = False


def setup(app: Sphinx) -> None:
    """Have Sphinx write every page's passages to passages.js, in place of its own index."""
    pages: list[dict[str, object]] = []

    def add_page(app: Sphinx, tree: nodes.document, name: str) -> None:
        if name != _GALLERY:
            found = [one._replace(text=" ".join(one.text.split())) for one in _passages(tree)]
            pages.append({"address": app.builder.get_target_uri(name), "passages": found})

    def write(app: Sphinx, error: Exception | None) -> None:
        if not error:  # a script, since a browser may not fetch data from disk
            text = f"const PAGES = {json.dumps(pages, ensure_ascii=False)};\n"
            Path(app.outdir, "passages.js").write_text(text, "utf-8")

    app.connect("builder-inited", lambda app: setattr(app.builder, "search", False))
    app.connect("doctree-resolved", add_page)
    app.connect("build-finished", write)


def _passages(parent: nodes.Element) -> Iterator[Passage]:
    """Yield the headings, paragraphs, table rows and cell outputs under a node, in order."""
    for node in parent.children:
        if not isinstance(node, nodes.Element) or _LEFT_OUT.intersection(node["classes"]):
            continue
        if isinstance(node, nodes.title) and isinstance(parent, nodes.section):
            yield Passage(_anchor(parent), node.astext(), is_heading=True)
        elif isinstance(node, addnodes.desc_signature):
            yield from (Passage(name, name, is_heading=True) for name in node["ids"][:1])
        elif isinstance(node, nodes.row):
            yield Passage(_anchor(node), " · ".join(cell.astext() for cell in node.children))
        elif isinstance(node, nodes.paragraph | nodes.literal_block | nodes.term):
            yield Passage(_anchor(node), _prose(node))
        elif isinstance(node, nodes.raw) and "text_html" in node["classes"]:  # a cell's output
            if figure := _FIGURE.match(node.astext()):
                yield Passage(figure[1], unescape(figure[2]), is_heading=True)
            else:
                yield Passage(_anchor(parent), unescape(_MARKUP.sub(" ", node.astext())))
        else:
            yield from _passages(node)


def _prose(node: nodes.Node) -> str:
    """Return a node's text without formulas, whose source would be unreadable in an excerpt."""
    if isinstance(node, nodes.math):
        return "…"
    if isinstance(node, nodes.classifier):
        return f": {node.astext()}"
    return "".join(map(_prose, node.children)) if node.children else node.astext()


def _anchor(node: nodes.Element) -> str:
    """Return the node's ID in its page. A node that has none is given one."""
    if not node["ids"]:
        assert node.document
        number = node.document["n_passages"] = node.document.get("n_passages", 0) + 1
        node["ids"].append(f"passage-{number}")
    return node["ids"][0]
