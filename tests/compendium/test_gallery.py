"""A caption is written once, and reaches both the notebook and the gallery."""

import json
from base64 import b64decode
from io import BytesIO

import matplotlib
import pytest
from matplotlib.figure import Figure
from PIL import Image

from discrepancy_sa.compendium import workspace
from discrepancy_sa.compendium.gallery import gallery_text

CAPTION = "A straight line. It rises by 0.5 × ε. That is all."


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(workspace, "display", lambda output, **_: outputs.append(output))
    with matplotlib.rc_context():
        yield outputs


def save_line(folder, name, caption=None):
    work, figure = workspace.Workspace(folder), Figure(figsize=(2, 1))
    figure.subplots().plot([0, 0.5])
    work.save_figure(figure, name, caption)


def test_a_figure_is_shown_only_with_a_caption_and_always_alike(tmp_path, shown):
    save_line(tmp_path, "figX02_line")
    assert shown == []
    save_line(tmp_path, "figX02_line", CAPTION)
    save_line(tmp_path, "figX02_line", CAPTION)
    picture, caption, picture_again, _ = shown
    assert caption.data == "**Fig. X2. A straight line.** It rises by 0.5 × ε. That is all."
    assert picture == picture_again
    image = Image.open(BytesIO(b64decode(picture["image/png"])))
    assert image.mode == "P"
    assert image.convert("RGB").getpixel((0, 0)) == (255, 255, 255)


def test_the_gallery_has_the_captions_and_links_to_their_notebooks(tmp_path, shown):
    (tmp_path / "notebooks").mkdir()
    for name, code in {"06_pages": 'f"figS{page:02}_line"', "10_one": '"figX02_line"'}.items():
        notebook = {"cells": [{"cell_type": "code", "source": [code]}]}
        (tmp_path / "notebooks" / f"{name}.ipynb").write_text(json.dumps(notebook))
    save_line(tmp_path, "figX02_line", CAPTION)
    save_line(tmp_path, "figS04_line")
    paper, others = gallery_text(tmp_path).split("## Not from the paper")
    assert "[Fig. S4. Line](../notebooks/06_pages.ipynb#figS04_line)" in paper
    assert "[Fig. X2. A straight line](../notebooks/10_one.ipynb#figX02_line)" in others
    assert others.endswith(".png)\n\nIt rises by 0.5 × ε. That is all. [PDF](figX02_line.pdf)\n")
