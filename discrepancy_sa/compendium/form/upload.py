"""A button that takes a file of any size that can be read.

The button of ipywidgets sends a file as one message. Past 10 MB, Jupyter's server drops that
message without a word. This one sends pieces, so it needs no setting of the server.
"""

from pathlib import Path
from typing import Any

from anywidget import AnyWidget
from traitlets import List, Unicode

from ...analysis.reading.files import MAX_BYTES
from .parts import notice

_PIECE = 4 * 2**20  # the bytes in one message, well within the server's limit


class Upload(AnyWidget):
    """An upload button. `value` holds the whole file; until then, `status` says why not."""

    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    value: Any = List()
    status = Unicode()

    def __init__(self) -> None:
        super().__init__()
        self._offer: dict[str, Any] = {}
        self._content = bytearray()
        self.on_msg(self._receive)

    def _receive(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        """Take the browser's offer of a file, or a piece of it, and ask for the next piece."""
        if message["event"] == "offer":
            self._offer, self._content, self.status = message, bytearray(), ""
        elif message["ticket"] != self._offer.get("ticket"):
            return  # a piece of an earlier upload, which this one has replaced
        self._content += b"".join(buffers)
        name, size, start = self._offer["name"], self._offer["size"], len(self._content)
        if size > MAX_BYTES:
            limit = f"the limit is {MAX_BYTES / 1e6:,.0f} MB. Save fewer runs or columns"
            self._show_status(f"Stopped: {name} has {size / 1e6:,.0f} MB, and {limit}.", "error")
        elif message["event"] == "unreadable":
            self._show_status(
                f"Stopped: the browser could not read {name}. Upload it again.", "error"
            )
        elif start < size:
            self._show_status(f"Receiving {name}: {start / size:.0%}", "news")
            self.send({"ticket": message["ticket"], "start": start, "end": start + _PIECE})
        else:
            self.value = [{"name": name, "content": self._content}]

    def _show_status(self, reason: str, kind: str) -> None:
        self.status = notice(reason, kind)
        self.value = []
