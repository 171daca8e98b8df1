"""Which dependence between inputs is worth a note."""

from collections.abc import Collection, Hashable, Sequence
from enum import Enum, auto

import numpy as np

from ..common.notes import Kind, Note, notes_on
from ..common.partitions import codes_of
from .correlation import Pair, correlated_pairs, strength_with_output
from .derived import computed_member, exact_relations, likely_outputs, namesakes
from .evenness import is_even, shared_digits
from .inputs import Inputs

# The least correlation, if beyond chance, that gets a note. All are conventions.
_DISTORTS_SHARES = 0.2  # as it distorts shares of variance
_DISTORTS_RANKS = 0.3  # as it distorts a ranking
_STRONG = 0.7  # whichever inputs stand out
# The share of an input's correlation with the output that another must account for, to explain it.
_EXPLAINED = 0.5
# When a correlation comes from Sobol' points. Set by trial on 16 to 1,000 points in 6 to 60 inputs.
_LATTICE = 0.65  # the least `shared_digits` of the pair
_LATTICE_SLACK = 0.05  # the most by which the correlation passes that; a true relation's is higher
_LATTICE_CAP = 0.98  # the highest such correlation


class Purpose(Enum):
    RANKING = auto()
    SHARES = auto()  # of inputs taken as independent
    JOINT_SHARES = auto()  # which allow for dependence


def dependence_notes(
    inputs: Inputs,
    output: Hashable,
    named: list[Hashable] | None,
    purpose: Purpose,
    categories: Sequence[Collection[Hashable]] = (),
) -> list[Note]:
    """Return the notes on inputs that are correlated, exactly related, or perhaps outputs.

    `named` are the inputs that a verdict names, or None without a verdict. Each of the `categories`
    holds flags that were fitted as one input, so their relation does no harm.
    """
    names = inputs.names

    def is_one_input(*places: int) -> bool:
        return any(all(names[k] in flags for k in places) for flags in categories)

    relations = exact_relations(inputs) if inputs.are_drawn else []
    alike, derived = [], []
    if not inputs.chosen:
        alike = namesakes(names, output)
        if inputs.are_drawn:
            derived = likely_outputs(inputs, alike, cleared={*inputs.independent}.union(*relations))
    relations = [relation for relation in relations if not is_one_input(*relation)]
    suspects = dict.fromkeys([*alike, *(names[k] for k in derived)])
    notes = notes_on({Kind.PERHAPS_OUTPUTS: suspects})
    notes += [_relation_note(inputs, relation) for relation in relations]
    if purpose == Purpose.JOINT_SHARES:
        return notes

    correlated = correlated_pairs(inputs)
    pairs = [
        pair
        for pair in correlated
        if not any(pair.i in one and pair.j in one for one in relations)
        and not is_one_input(pair.i, pair.j)
        and _is_notable(pair, inputs, named, purpose)
    ]
    by_chance = _due_to_the_sample(pairs, inputs)
    pairs = [pair for pair in pairs if pair not in by_chance]
    if purpose == Purpose.RANKING and named:  # a fit to all inputs at once tells such a pair apart
        if inputs.are_drawn:
            by_chance |= _strong_within_chance(inputs, named, correlated)
        notes += _lined_up_notes(by_chance, inputs, named)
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


def _is_notable(pair: Pair, inputs: Inputs, named: list[Hashable] | None, purpose: Purpose) -> bool:
    """Return whether a pair's correlation could distort the shares, ranking or verdict."""
    strength = abs(pair.strength)
    if strength >= _STRONG or (purpose == Purpose.SHARES and strength >= _DISTORTS_SHARES):
        return True
    if not inputs.are_drawn:  # without independent units, chance has no known limit
        return False
    if named is None:
        return strength >= _DISTORTS_RANKS
    for k, other in ((pair.i, pair.j), (pair.j, pair.i)):
        if inputs.names[k] not in named:
            continue
        if strength >= _DISTORTS_RANKS or _could_explain(inputs, other, k, strength):
            return True
    return False


def _could_explain(inputs: Inputs, other: int, k: int, strength: float) -> bool:
    """Return whether input k's link to the output may come from its correlation with `other`."""
    through_other = abs(strength) * strength_with_output(inputs, other)
    return through_other >= _EXPLAINED * strength_with_output(inputs, k)


def _due_to_the_sample(pairs: list[Pair], inputs: Inputs) -> set[Pair]:
    """Return the pairs that correlate by accident: known to be independent, or on a Sobol' grid."""
    found = {pair for pair in pairs if {pair.i, pair.j} <= inputs.independent}
    ordered = {k: axis.values for k, axis in enumerate(inputs.axes) if not axis.categorical}
    rest = [pair for pair in pairs if pair not in found and pair.i in ordered and pair.j in ordered]
    if not rest or not is_even(np.array([codes_of(values) for values in ordered.values()])):
        return found
    for pair in rest:
        digits = shared_digits(ordered[pair.i], ordered[pair.j])
        if digits > _LATTICE and abs(pair.strength) < min(digits + _LATTICE_SLACK, _LATTICE_CAP):
            found.add(pair)
    return found


def _strong_within_chance(
    inputs: Inputs, named: list[Hashable], beyond_chance: list[Pair]
) -> set[Pair]:
    """Return the pairs of named inputs whose correlation is strong, yet not beyond chance."""
    places = [k for k, name in enumerate(inputs.names) if name in named]
    places = [k for k in places if not inputs.axes[k].categorical]
    ranks, known = inputs.ranks[:, places], {(pair.i, pair.j) for pair in beyond_chance}
    strengths = np.triu(ranks.T @ ranks / len(ranks), 1)
    return {
        Pair(places[a], places[b], float(strengths[a, b]))
        for a, b in np.argwhere(np.abs(strengths) >= _STRONG)
        if (places[a], places[b]) not in known
    }


def _lined_up_notes(pairs: set[Pair], inputs: Inputs, named: list[Hashable]) -> list[Note]:
    """Return a note on the accidental pairs where both are named and one may explain the other."""
    lined_up = tuple(
        (inputs.names[i], inputs.names[j])
        for i, j, strength in sorted(pairs)
        if inputs.names[i] in named and inputs.names[j] in named
        if _could_explain(inputs, i, j, strength) or _could_explain(inputs, j, i, strength)
    )
    return [Note(Kind.LINED_UP, values={"pairs": lined_up})] if lined_up else []


def _relation_note(inputs: Inputs, relation: list[int]) -> Note:
    """Return the note on an exact relation, naming the column that seems computed, if one does."""
    columns = tuple(inputs.names[k] for k in relation)
    computed = None if inputs.chosen else computed_member(inputs, relation)
    if computed is None or computed in inputs.independent:
        return Note(Kind.EXACT_RELATION, columns)
    return Note(Kind.EXACT_RELATION, columns, {"computed": inputs.names[computed]})
