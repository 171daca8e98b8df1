"""The designs that a user can state, in place of the search's guess."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
import pandas as pd

from ..._arrays import Numbers
from ..common.notes import Kind, Note
from ..common.partitions import codes_of, count, firsts, is_constant_within, labels
from ..screening.columns import Column
from .drift import drift_within, drifts
from .evenness import is_even
from .families import one_setting_of_each, steps_suffice
from .kinds import DesignKind
from .repeats import is_replicated, matches_of, settings_of
from .rows import FEW_UNITS, MANY_GROUPS, UNUSED, Block, Comparison, RowDesign

# Runs count as matched if each input has a matched pair for this share of the units. A convention.
_SHARE_WITH_A_MATCH = 0.5


def independent_design(inputs: Sequence[Column]) -> RowDesign:
    """Return the design of a plain sample, in which each row is an independent draw."""
    rows = np.arange(len(inputs[0].values))
    return RowDesign(
        [column.name for column in inputs],
        len(rows),
        blocks=[Block(list(range(len(inputs))), rows)],
        draws=[rows],
        is_even=is_even(np.array([codes_of(column.values) for column in inputs])),
    )


def grouped_design(inputs: Sequence[Column], column: Column, sorted_by_output: bool) -> RowDesign:
    """Return the design in which rows that share a value of `column` were drawn together.

    An input that is fixed within these units is tested between them, and any other within them.
    """
    units, codes = labels(column.values), np.array([codes_of(one.values) for one in inputs])
    if count(units) == len(units):
        return independent_design(inputs)
    names, amounts = [one.name for one in inputs], {"units": count(units)}
    row_design = RowDesign(names, len(units), DesignKind.GROUPED, draws=[units])
    row_design.findings.append(Note(Kind.STATED_UNITS, (column.name,), amounts=amounts))

    is_fixed = np.array([is_constant_within(row, units) for row in codes])
    if fixed := np.flatnonzero(is_fixed).tolist():
        row_design.blocks.append(Block(fixed, units))
        row_design.is_even = is_even(codes[fixed][:, firsts(units)])
        if count(units) < FEW_UNITS:
            untested = tuple(names[k] for k in fixed)
            row_design.findings.append(Note(Kind.TOO_FEW_UNITS, untested, amounts=amounts))
    if moving := np.flatnonzero(~is_fixed).tolist():
        ordered = [k for k in moving if inputs[k].ordered]
        # Noise that wanders along a time looks like an effect with a sign of its own in each unit.
        drifting = list(compress(ordered, drift_within(codes[ordered], units)))
        few_units = count(units) < MANY_GROUPS
        if drifting:
            columns, values = tuple(names[k] for k in drifting), {"few_units": few_units}
            row_design.findings.append(Note(Kind.DRIFT_WITHIN_UNITS, columns, values))
        are_matched = _add_comparisons(row_design, moving, codes[moving], units, drifting)
        # Between a few units, the test relies on the rows within each being independent.
        if few_units and ordered and not are_matched:
            ranks = _ranks_within(codes[ordered], units)
            if drifts(ranks, sorted_by_output=sorted_by_output, has_cycles=True):
                row_design.kind = DesignKind.CHAIN
    return row_design


def _add_comparisons(
    row_design: RowDesign, inputs: list[int], codes: Numbers, units: Numbers, drifting: list[int]
) -> bool:
    """Add a comparison within units for each input, and return whether the runs are matched.

    They are if each input has runs that differ in it alone, and then only those are compared.
    """
    groups = matches_of(np.vstack([codes, units]))[:-1]
    settings = settings_of(np.vstack([codes, units]))
    n_contrasts = [count(settings) - count(one) for one in groups]
    are_matched = len(inputs) > 1 and min(n_contrasts) >= _SHARE_WITH_A_MATCH * count(units)
    copies = 1.0
    if not are_matched:
        groups, copies = [units] * len(inputs), _mean_units_per_setting(codes[:, firsts(settings)])
    # Rows that repeat a setting may share their noise, so they count once.
    row_design.comparisons += [
        Comparison(k, settings, one, None if k in drifting else units, copies)
        for k, one in zip(inputs, groups, strict=True)
    ]
    steps = zip(codes, groups, strict=True)
    if count(units) >= FEW_UNITS and not all(steps_suffice(*step, units) for step in steps):
        rows, sample = one_setting_of_each(codes, units), np.full(len(units), UNUSED)
        sample[rows] = units[rows]
        row_design.blocks.append(Block(inputs, sample))
    return are_matched


def _mean_units_per_setting(codes: Numbers) -> float:
    """Return in how many units a setting is run on average, if they share one sample; else 1.

    An idle input that happens to follow an active one in that sample does so in all those units.
    `codes` has each unit's settings once.
    """
    settings = settings_of(codes)
    if len(codes) == 1 or not is_replicated(codes, settings):
        return 1.0
    return float(np.bincount(settings)[settings].mean())


def _ranks_within(codes: Numbers, units: Numbers) -> Numbers:
    """Return a table of codes sorted by unit, with each value replaced by its rank in its unit."""
    ranks = pd.DataFrame(codes.T).groupby(units).rank(pct=True).to_numpy().T
    return np.array([codes_of(row) for row in ranks[:, np.argsort(units, kind="stable")]])
