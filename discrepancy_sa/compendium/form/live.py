"""A box of controls that says what to do once no kernel is behind it."""

from collections.abc import Sequence
from typing import Any

import ipywidgets as widgets
from anywidget import AnyWidget

from .parts import notice

# Shows the box's first child alone once Jupyter marks the box as disconnected, and never before.
_STYLE_SHEET = """<style>
.live-box:not(.jupyter-widgets-disconnected) > :first-child { display: none; }
.live-box.jupyter-widgets-disconnected > :not(:first-child) { display: none; }
</style>"""


class _KernelWatcher(AnyWidget):
    """Mark widgets as disconnected if the kernel dies. JupyterLab does so only at a restart."""

    _esm = """export default { render({ model: { widget_manager: manager } }) {
      manager?.kernel?.disposed.connect(() => manager.disconnect());
      manager?.kernel?.statusChanged.connect((_, status) => {
        if (["autorestarting", "dead"].includes(status)) manager.disconnect();
      });
    } };"""


class LiveBox(widgets.VBox):
    """Show `children` while the kernel runs, and afterwards `advice` on how to bring them back."""

    def __init__(self, children: Sequence[widgets.Widget], advice: str) -> None:
        self._sentence = f"These controls have stopped. {advice}"
        stopped = widgets.HTML(_STYLE_SHEET + notice(self._sentence, "news"))
        super().__init__([stopped, *children, _KernelWatcher()])
        self.add_class("live-box")

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """Give the advice as the plain text, which a saved notebook shows in place of a widget."""
        return {**super()._repr_mimebundle_(**options), "text/plain": self._sentence}
