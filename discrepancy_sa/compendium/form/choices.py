"""The form's second step: what to explain, by which inputs, and how."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from ..._options import listing
from ..._spelling import CONTROLS
from ...measures import MEASURES
from .parts import control, hint, notice, quoted

# The value that each tick box gives its option.
_TICKED = {
    "drop_missing": True,
    "design": "independent",
    "distributions": "uniform",
    "dependent": True,
}


class Choices(widgets.VBox):
    """The controls for the output, inputs and measure. A user's change calls `on_change`."""

    def __init__(self, on_change: Callable[[], None]) -> None:
        self._on_change = on_change
        self._is_changing = False  # while true, changes to the controls are ours, not the user's
        self._origin = ""
        # The user's marks. One of them may be out of the list for now, because it is the output.
        self._marks: set[str] = set()

        self.news = widgets.HTML()
        self.output = control(widgets.Dropdown, "output")
        self.inputs = control(widgets.SelectMultiple, "inputs", rows=6)
        self.marked = widgets.HTML()
        measures = [(f"{name}: {one.description}", name) for name, one in MEASURES.items()]
        self.measure = control(widgets.Dropdown, "measure", options=measures)
        self.units = control(widgets.Dropdown, "units")
        self.ticks = {name: control(widgets.Checkbox, name) for name in _TICKED}
        super().__init__(
            [
                *(self.news, self.output, self.inputs, self.marked, self.measure),
                self.ticks["drop_missing"],
                widgets.HTML(hint("If you know how the runs were made, say so below.")),
                self.ticks["design"],
                self.units,
                widgets.HTML(hint("Runs with the same value in this column were drawn together.")),
                widgets.HTML(hint("The next two are for the measure “weighted”.")),
                *(self.ticks["distributions"], self.ticks["dependent"]),
            ]
        )
        self.output.observe(self._on_new_output, "value")
        self.inputs.observe(self._on_new_marks, "value")
        for choice in (self.measure, self.units, *self.ticks.values()):
            choice.observe(self._on_user_change, "value")

    def options(self) -> dict[str, Any]:
        """Return the choices, but for the output, as keyword arguments of `analyze`."""
        ticked = {name: _TICKED[name] for name, box in self.ticks.items() if box.value}
        inputs, units = list(self.inputs.value) or None, self.units.value or None
        return ticked | {"inputs": inputs, "measure": self.measure.value, "units": units}

    def disable(self) -> None:
        """Grey out the lists while there is no table. The choices are kept for the next one."""
        self._enable_lists(False)

    def offer(self, columns: list[str], origin: str) -> None:
        """List these columns, and say what became of the choices. `origin` identifies the table."""
        self._enable_lists(True)
        if (columns, origin) == (list(self.output.options), self._origin):
            return
        output, marked, units = self.output.value, self.inputs.value, self.units.value
        self._is_changing = True
        self.output.options = columns
        self.output.value = output if output in columns else columns[-1]
        self.units.options = [("none", ""), *((name, name) for name in columns)]
        self.units.value = units if units in columns else ""
        self._marks &= set(columns)
        self._list_inputs()
        self._is_changing = False
        if self._origin:
            self.news.value = notice(
                " ".join(self._describe_changes(output, marked, units)), "news"
            )
        self._origin = origin

    def _enable_lists(self, has_table: bool) -> None:
        self.news.layout.display = None if has_table else "none"
        for choice in (self.output, self.inputs, self.units):
            choice.disabled = not has_table

    def _describe_changes(self, output: str, marked: tuple[str, ...], units: str) -> list[str]:
        """Return sentences on what a new table did to the earlier choices, which are given."""
        if output == self.output.value:
            said = [f"The output is still “{output}”."]
        else:
            said = [
                f"This table has no column “{output}”, so the output is now its last column, "
                f"“{self.output.value}”. Check that this is right."
            ]
        if dropped := [name for name in marked if name not in self.inputs.value]:
            said.append(f"No longer among the inputs: {quoted(dropped)}.")
        if self.inputs.value:
            said.append(f"Still marked: {quoted(self.inputs.value)}.")
        elif dropped:
            said.append("So all other columns count.")
        if units:
            fate = "kept" if self.units.value else "gone"
            said.append(f"The {CONTROLS['units'].label} “{units}” is {fate}.")
        if ticked := [box.description for box in self.ticks.values() if box.value]:
            said.append(f"Still ticked: {quoted(ticked)}.")
        return said

    def _on_new_output(self, _: object) -> None:
        """Unmark the new output, mark the old one again if it was an input, and say so."""
        if self._is_changing:
            return
        before, said = self.inputs.value, []
        self._is_changing = True
        self._list_inputs()
        self._is_changing = False
        self._on_user_change()
        if (output := self.output.value) in before:
            said.append(f"“{output}” is now the output, so it is no longer marked as an input.")
        if restored := [name for name in self.inputs.value if name not in before]:
            said.append(f"{quoted(restored)} is marked as an input again.")
        if said:
            self.news.value = notice(" ".join(said), "news")

    def _on_new_marks(self, _: object) -> None:
        """Remember the marked inputs, with any whose mark is hidden since it is the output."""
        if not self._is_changing:
            marked_output = self._marks & {self.output.value}
            self._marks = {*self.inputs.value, *marked_output} if self.inputs.value else set()
            self._on_user_change()

    def _on_user_change(self, _: object = None) -> None:
        if not self._is_changing:
            self.news.value = ""
            self._describe_marks()
            self._on_change()

    def _list_inputs(self) -> None:
        """List every column but the output as an input, with the user's marks."""
        others = [name for name in self.output.options if name != self.output.value]
        self.inputs.options = others
        self.inputs.value = [name for name in others if name in self._marks]
        self._describe_marks()

    def _describe_marks(self) -> None:
        """Name the marked inputs, since the list may be scrolled so that they are out of sight."""
        text = "No input is marked, so all other columns count. To mark several, hold Ctrl or Cmd."
        if marked := self.inputs.value:
            text = f"Marked, {len(marked)} of {len(self.inputs.options)}: {listing(marked)}. "
            text += "Only these are ranked. To mark or unmark one, hold Ctrl or Cmd."
        self.marked.value = hint(text)
