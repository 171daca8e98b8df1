"""The sentence that says which input leads for which outputs, or over which stretch of time."""

from collections.abc import Hashable
from itertools import groupby

import numpy as np
import pandas as pd

from ..._arrays import Numbers
from ..._options import counted, listing
from ..screening.times import step_name

Times = tuple[str, pd.Index]  # a word for the axis, and each output's place on it

NO_LEADER = -1
_MOST_CLAUSES = 5  # in the sentence; as many as a reader can take in
_OUTPUTS_SHOWN = 3  # the outputs that one clause names before it counts the rest
# Where an input leads on and off, the stretch that is named holds this part of its steps.
_MOSTLY = (0.1, 0.9)


def output_label(output: Hashable) -> str:
    """Return an output's name as text. A pair of a name and a step becomes "flow at 3"."""
    return " at ".join(map(step_name, output)) if isinstance(output, tuple) else step_name(output)


def what_leads_where(
    leaders: Numbers, inputs: list[Hashable], outputs: list[Hashable], times: Times | None
) -> str:
    """Return a sentence on which input ranks first for which outputs or time steps.

    `leaders` has, for each output, the place of its leading input or `NO_LEADER`.
    """
    led = np.flatnonzero(leaders != NO_LEADER).tolist()
    stretches = [list(places) for _, places in groupby(led, leaders.__getitem__)]
    in_turn = times is not None and len(stretches) <= _MOST_CLAUSES
    if not in_turn:  # then one clause for each input, the one that leads most often first
        stretches = [np.flatnonzero(leaders == k).tolist() for k in np.unique(leaders[led])]
        stretches.sort(key=len, reverse=True)

    clauses = []
    for places in stretches[:_MOST_CLAUSES]:
        if times is None:
            where = f"for {listing((output_label(outputs[k]) for k in places), _OUTPUTS_SHOWN)}"
        elif in_turn:
            where = _from_to(outputs[places[0]], outputs[places[-1]], times[0])
        else:
            first, last = np.quantile(places, _MOSTLY, method="nearest")
            mostly = _from_to(outputs[first], outputs[last], times[0])
            where = f"at {counted(len(places), 'step')}, mostly {mostly}"
        clauses.append(f"{inputs[leaders[places[0]]]} leads {where}")

    noun = "step" if times else "output"
    if n_others := sum(map(len, stretches[_MOST_CLAUSES:])):
        clauses.append(f"others lead for {counted(n_others, noun)}")
    if n_unled := len(outputs) - len(led):
        subject = "none" if clauses else "No input"
        clauses.append(f"{subject} clearly leads for {counted(n_unled, noun)}")
    return "; ".join(clauses) + "."


def _from_to(first: Hashable, last: Hashable, word: str) -> str:
    """Return "from A to B" or "at A". A bare number gets the axis's `word` in front."""
    start = output_label(first)
    if pd.notna(pd.to_numeric(start, errors="coerce")):
        start = f"{word} {start}"
    return f"at {start}" if first == last else f"from {start} to {output_label(last)}"
