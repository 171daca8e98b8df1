"""Opening results that an earlier release pickled.

Each function takes an object's stored attributes, and gives them in today's form. The first form
kept its notes as sentences and did not record the design or the tests.
"""

from dataclasses import replace
from typing import Any

from ..common.notes import Kind, Note
from ..designs.design import Design, DesignKind, Structure
from .workings import Workings

State = dict[str, Any]

_WITHHELD_FOR = {"drift": DesignKind.CHAIN, "one at a time": DesignKind.ONE_AT_A_TIME}


def result_state(state: State) -> State:
    if "workings" in state:
        return state | {"workings": _with_second_look(state["workings"])}
    excerpt, notes, design = state["_excerpt"], state["_screening_notes"], None
    if studied := state.get("_studied"):
        reason, design_notes = studied
        design = Design(_WITHHELD_FOR.get(reason, DesignKind.NOT_RECORDED), None)
        notes = [*notes, *design_notes]
    workings = Workings(
        excerpt=excerpt,
        leading=state["_leading"],
        row_of=state.get("_row_of") or {name: name for name in excerpt.names},
        grids=state["_grids"],
        notes=_stored(notes),
        design=design,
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


def _with_second_look(workings: Workings) -> Workings:
    """One field, `second_look`, held either what it found or the design that it would need."""
    stored = vars(workings).get("second_look")
    if stored is None:
        return workings
    if isinstance(stored, Structure):
        return replace(workings, awaiting_second_look=stored)
    return replace(workings, overlooked=tuple(stored))


def overview_state(state: State) -> State:
    if "_table_notes" in state:
        return state
    kept = ("_results", "_subject", "_fullest", "_times")
    return {name: state[name] for name in kept} | {"_table_notes": _stored(state["table_notes"])}


def interactions_state(state: State) -> State:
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
    return [Note(Kind.STORED, values={"text": text}) for text in sentences]
