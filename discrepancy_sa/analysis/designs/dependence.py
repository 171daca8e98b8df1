"""Which dependence between inputs is worth a note."""

from collections.abc import Hashable
from enum import Enum, auto

from ..common.notes import Kind, Note, notes_on
from .correlation import Pair, correlated_pairs, strength_with_output
from .derived import exact_relations, likely_outputs, namesakes
from .inputs import Inputs

# Conventions for a correlation that is beyond chance. From the first it bends shares of variance,
# from the second a ranking, and from the third it is worth knowing whatever stands out.
_BENDS_SHARES, _BENDS_RANKS, _STRONG = 0.2, 0.3, 0.7
# A weaker one could explain a standout if the path through the other input gives this much of its
# strength with the output.
_EXPLAINED = 0.5


class Purpose(Enum):
    RANKING = auto()
    SHARES = auto()  # of inputs taken as independent
    JOINT_SHARES = auto()  # which allow for dependence


def dependence_notes(
    inputs: Inputs, output: Hashable, named: list[Hashable] | None, purpose: Purpose
) -> list[Note]:
    """`named` are the inputs that a verdict names, or None without a verdict."""
    names = inputs.names
    relations = exact_relations(inputs) if inputs.are_drawn else []
    alike, derived = [], []
    if not inputs.chosen:
        alike = namesakes(names, output)
        if inputs.are_drawn:
            derived = likely_outputs(inputs, alike, cleared={k for one in relations for k in one})
    suspects = dict.fromkeys([*alike, *(names[k] for k in derived)])
    notes = notes_on({Kind.PERHAPS_OUTPUTS: suspects})
    notes += [Note(Kind.EXACT_RELATION, tuple(names[k] for k in one)) for one in relations]
    if purpose == Purpose.JOINT_SHARES:
        return notes

    pairs = [
        pair
        for pair in correlated_pairs(inputs)
        if not any(pair.i in one and pair.j in one for one in relations)
        and _matters(pair, inputs, named, purpose)
    ]
    if pairs:
        is_strong = abs(pairs[0].strength) >= _STRONG
        already_said = bool(suspects or relations)
        values = {
            "pairs": tuple((names[i], names[j], strength) for i, j, strength in pairs),
            "may_be_output": is_strong and inputs.are_drawn and not (inputs.chosen or already_said),
        }
        notes.append(Note(Kind.CORRELATED, values=values))
    if purpose == Purpose.SHARES and (pairs or relations or derived):
        notes.append(Note(Kind.INDEPENDENCE_ASSUMED))
    return notes


def _matters(pair: Pair, inputs: Inputs, named: list[Hashable] | None, purpose: Purpose) -> bool:
    strength = abs(pair.strength)
    if strength >= _STRONG or (purpose == Purpose.SHARES and strength >= _BENDS_SHARES):
        return True
    if not inputs.are_drawn:  # without independent units, chance has no known limit
        return False
    if named is None:
        return strength >= _BENDS_RANKS
    for k, other in ((pair.i, pair.j), (pair.j, pair.i)):
        if inputs.names[k] not in named:
            continue
        through_other = strength * strength_with_output(inputs, other)
        if strength >= _BENDS_RANKS or through_other >= _EXPLAINED * strength_with_output(
            inputs, k
        ):
            return True
    return False
