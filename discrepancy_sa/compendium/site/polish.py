"""A Sphinx extension that links the API's names wherever they stand, and keeps ranges on a line."""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.nodes import make_refnode

_NAME_IN_CODE = re.compile(r"(?:dsa\.|discrepancy_sa\.)?([\w.]+)(?:\(.*\))?")  # dsa.analyze(x)
_RANGE = re.compile(r"([−-]?\d[\d.,]*%?(?: to |–|-)[−-]?\d(?:[\d.,]*\d)?%?)")  # 0.7 to 0.8, or 1-3
# The nodes inside which no link is made.
_LEFT_ALONE = (nodes.reference, nodes.title, addnodes.desc_signature)


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", _link_names)
    app.connect("doctree-resolved", _keep_ranges_whole)


def _link_names(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Turn each documented class or function that a page names into a link to its API entry."""
    entries = {}
    for name, entry in app.env.domains.python_domain.objects.items():
        if entry.objtype == "class":
            entries[name.rpartition(".")[2]] = entry
        elif entry.objtype == "function":
            entries[name.partition(".")[2]] = entry
    for text in list(tree.findall(nodes.Text)):
        holder = text.parent
        if isinstance(holder, nodes.literal):
            named: nodes.Node = holder
        elif isinstance(holder, nodes.term | nodes.classifier):  # the type that a call returns
            named = text
        else:
            continue
        found = _NAME_IN_CODE.fullmatch(text)
        if found and found[1] in entries and not isinstance(named.parent, _LEFT_ALONE):
            entry = entries[found[1]]
            link = make_refnode(app.builder, page, entry.docname, entry.node_id, named.deepcopy())
            named.parent.replace(named, link)


def _keep_ranges_whole(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Give ranges such as "0.7 to 0.8" a CSS class that keeps them on one line."""
    for text in list(tree.findall(nodes.Text)):
        if isinstance(text.parent, nodes.paragraph) and _RANGE.search(text):
            pieces = [
                nodes.inline(text=piece, classes=["range"]) if place % 2 else nodes.Text(piece)
                for place, piece in enumerate(_RANGE.split(text))
            ]
            text.parent.replace(text, pieces)
