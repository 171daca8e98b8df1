"""The form as a whole. It never shows or ranks anything but what its controls say."""

from pathlib import Path

import ipywidgets as widgets

from ...analysis import analyze
from ..files.folders import find_root
from .answer import answer
from .choices import Choices
from .live import LiveBox
from .parts import STYLE_SHEET, heading, notice, reporting
from .source import Source

_N_RESAMPLES = 199  # the shuffles behind the p-values; the command's default
_BUTTON_LABEL = "Rank the inputs"


class RunsForm(LiveBox):
    """Upload a table, pick its output and inputs, see the ranking, and download it.

    Parameters
    ----------
    example : a file to show until another is chosen; by default the example table
    """

    def __init__(self, example: str | Path | None = None) -> None:
        example = Path(example or find_root() / "data" / "example_runs.csv")
        self.source = source = Source(example, self._on_new_table)
        self.choices = choices = Choices(self._forget_answer)
        self.button = widgets.Button(description=_BUTTON_LABEL, button_style="primary")
        self.button.on_click(self._rank)
        self.message, self.answer = widgets.HTML(), widgets.VBox()
        super().__init__(
            [
                widgets.HTML(STYLE_SHEET),
                *(heading("1. Choose a file with one row for each run"), source),
                *(heading("2. Say what to explain"), choices),
                *(heading("3. See the result"), self.button, self.message, self.answer),
            ],
            advice="To start again, click the code above and press Shift+Enter.",
        )
        self.add_class("runs-form")
        # The controls, for a program that fills in the form.
        self.upload, self.path = source.upload, source.path
        self.reader, self.preview = source.reader, source.preview
        self.output, self.inputs = choices.output, choices.inputs
        self.measure, self.units = choices.measure, choices.units
        self.drop_missing, self.independent = choices.ticks["drop_missing"], choices.ticks["design"]
        self.uniform, self.dependent = choices.ticks["distributions"], choices.ticks["dependent"]
        source.read(is_new=True)

    def _on_new_table(self) -> None:
        self._forget_answer()
        self.button.disabled = self.source.runs is None
        if self.source.runs is None:
            self.choices.disable()
        else:
            self.choices.offer(list(self.source.runs.columns), f"table {self.source.n_tables}")

    def _forget_answer(self) -> None:
        """Remove the result, which must never stand under choices that did not make it."""
        self.message.value, self.answer.children = "", []

    def _rank(self, _: object) -> None:
        """Analyse the table as the controls say, and show the result or the error."""
        self._forget_answer()
        if self.source.refresh():
            news = "The file has changed, and was read again. Check the choices, then rank again."
            self.message.value = notice(news, "news")
            return
        if (runs := self.source.runs) is None:  # clicked just before the button was disabled
            return
        self.button.description, self.button.disabled = "Working...", True
        try:
            with reporting() as said:
                options = self.choices.options()
                result = analyze(runs, self.output.value, n_resamples=_N_RESAMPLES, **options)
                self.answer.children = answer(result, self.source)
            self.message.value = "".join(said)
        finally:
            self.button.description, self.button.disabled = _BUTTON_LABEL, False
