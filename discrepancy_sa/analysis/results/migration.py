"""Opening results that an earlier release pickled.

Each function takes an object's stored attributes, and gives them in today's form. The first form
kept its notes as sentences and did not record the design or the tests. The second could hold
work that was still to be done. Neither kept a fit, so their effects come from slices of the runs.
The modules that both forms name are found through `_moved`. The third form opens as it is.
"""

from functools import partial
from typing import Any

import numpy as np

from ..common.notes import Kind, Note
from ..designs.kinds import Design, DesignKind
from ..designs.rows import RowDesign
from ..inference.second_look import SecondLook, look_with_a_fit
from .effects import from_runs
from .excerpt import Excerpt
from .late_design import find_design
from .workings import Deferred, Workings

State = dict[str, Any]

_WITHHELD_FOR = {"drift": DesignKind.CHAIN, "one at a time": DesignKind.ONE_AT_A_TIME}


def result_state(state: State) -> State:
    """Return a pickled `Result`'s attributes in today's form."""
    if "workings" in state:
        if isinstance(state["workings"].design, Deferred):
            return state
        return state | {"workings": _from_second_form(state)}
    excerpt, notes, design = state["_excerpt"], state["_screening_notes"], None
    if studied := state.get("_studied"):
        reason, design_notes = studied
        design = Design(_WITHHELD_FOR.get(reason, DesignKind.NOT_RECORDED), None)
        notes = [*notes, *design_notes]
    found = _design(design, excerpt, state["n_runs"])
    workings = Workings(
        excerpt=excerpt,
        leading=state["_leading"],
        row_of=state.get("_row_of") or {name: name for name in excerpt.names},
        grids=state["_grids"],
        notes=_stored(notes),
        design=found,
        second_look=Deferred.known(SecondLook()),
        effects=Deferred(partial(from_runs, excerpt, None, found, state["_leading"])),
        tail_p_values=state.get("_remote") or {},
    )
    kept = (
        "table",
        "output",
        "measure",
        "scale",
        "n_runs",
        "n_dropped",
        "n_resamples",
        "standouts",
    )
    added: State = {
        "predicted": state.get("predicted"),
        "dependent": False,
        "test": [],
        "workings": workings,
    }
    return {name: state[name] for name in kept} | added


def _from_second_form(state: State) -> Workings:
    """Return today's workings for the second form, whose design and second look may be undone."""
    stored = vars(state["workings"])
    excerpt, look = stored["excerpt"], stored.get("second_look")  # at first one field held either
    waiting = look if isinstance(look, RowDesign) else stored.get("awaiting_second_look")
    second_look = Deferred.known(
        SecondLook(() if waiting else tuple(look or stored.get("overlooked", ())))
    )
    if waiting:
        quiet = {k for k, name in enumerate(excerpt.names) if name not in state["standouts"]}
        score_of = state["table"]["score"].to_dict()
        scores = np.array([score_of[name] for name in excerpt.names])
        second_look = Deferred(partial(look_with_a_fit, excerpt.planes, waiting, scores, quiet))
    kept = ("excerpt", "leading", "row_of", "grids", "notes", "tail_p_values")
    design = _design(stored["design"] or state.get("design"), excerpt, state["n_runs"])
    return Workings(
        **{name: stored[name] for name in kept},
        design=design,
        second_look=second_look,
        effects=Deferred(partial(from_runs, excerpt, None, design, stored["leading"])),
    )


def _design(stored: Design | None, excerpt: Excerpt, n_runs: int) -> Deferred[Design]:
    """Return the stored design, or else a deferred search for it in the stored runs."""
    return Deferred(lambda: stored or find_design(excerpt, n_runs, None))


def overview_state(state: State) -> State:
    """Return a pickled `Overview`'s attributes in today's form."""
    if "_table_notes" in state:
        return state
    kept = ("_results", "_subject", "_fullest", "_times")
    return {name: state[name] for name in kept} | {"_table_notes": _stored(state["table_notes"])}


def interactions_state(state: State) -> State:
    """Return a pickled `Interactions`' attributes in today's form."""
    if "design" in state:
        return state
    kept = {name: state[name] for name in ("table", "inputs", "output", "n_runs")}
    withheld = state.get("_withheld")
    return kept | {
        "measure": "peeled",
        "design": Design(DesignKind.NOT_RECORDED, None),
        "test": [],
        "_notes": _stored(state["_notes"]),
        "_withheld": _stored([withheld])[0] if withheld else None,
    }


def _stored(sentences: list[str]) -> list[Note]:
    """Return notes that hold an old pickle's sentences word for word."""
    return [Note(Kind.STORED, values={"text": text}) for text in sentences]
