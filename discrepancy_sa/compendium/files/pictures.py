"""A figure as files and as a notebook's output, drawn no more often than it must be."""

from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure
from PIL import Image

from ..._files import replacing
from ...plots.style import STYLE
from . import CAPTION_KEY


def write_figure(figure: Figure, png: Path, pdf: Path, caption: str | None) -> None:
    """Write the figure as PNG, with its caption inside, and as PDF."""
    # Without dates or version stamps, equal figures are equal files.
    stamps = {
        png: {"Software": None, CAPTION_KEY: caption},
        pdf: dict.fromkeys(("CreationDate", "Creator", "Producer")),
    }
    with _laid_out_once(figure):
        for path, metadata in stamps.items():
            with replacing(path) as draft:
                figure.savefig(draft, format=path.suffix[1:], metadata=metadata)


def screen_image(png: Path) -> str:
    """Return the PNG at the screen's size, in base 64, with a palette to keep notebooks small."""
    with Image.open(png) as saved:
        size = [round(side * STYLE["figure.dpi"] / STYLE["savefig.dpi"]) for side in saved.size]
        image = saved.convert("RGB").resize((size[0], size[1]), Image.Resampling.HAMMING)
    # This method keeps rare colours, and k-means takes the tint off the greys. Its loop ends
    # once fewer than `kmeans` pixels change, so here after one pass.
    palette = image.quantize(
        method=Image.Quantize.MAXCOVERAGE,
        kmeans=image.width * image.height,
        dither=Image.Dither.NONE,
    )
    palette.save(small := BytesIO(), format="png")
    return b64encode(small.getvalue()).decode()


@contextmanager
def _laid_out_once(figure: Figure) -> Iterator[None]:
    """Lay the figure out, and switch its layout engine off while it is saved.

    With any engine, even "none", Matplotlib draws each format twice: first only to measure.
    """
    engine = figure.get_layout_engine()
    if engine is None:
        yield
        return
    engine.execute(figure)
    try:
        with rc_context({"figure.constrained_layout.use": False}):
            figure.set_layout_engine(None)
            yield
    finally:
        figure.set_layout_engine(engine)
