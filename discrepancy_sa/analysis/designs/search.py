"""The search for a table's design in the table itself.

The search splits the inputs until each is either in a block, whose units are like a plain sample,
or can be compared between runs that agree in all else. `_Search.account_for` holds the questions,
in the order in which they are asked. Thresholds without a derivation were set by trial on the
designs of benchmarks/designs.py.

The words, for 40 scenarios (rain, heat) that are each run under 5 policies (tax, quota), twice:

- A *setting* is one combination of some inputs' values: 200 of all four, and 40 of rain and heat.
- A *side* is a set of inputs whose settings meet those of all the others: here there are two.
- *Units* are the rows that a question treats as one point. They start as the 400 rows. For the
  side (rain, heat) they become its 40 settings, which make a block.
- *Draws* are the units that were drawn independently, one partition for each side.
- *Groups* hold the rows that agree in all inputs but one, between which that one is compared.
- A *family* is all the rows that stem from one draw, such as a trajectory of Morris's.

All but a side are partitions of the rows; see `common.partitions`.
"""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from ..._arrays import Floats, Mask, Numbers
from ..common.notes import Kind, Note
from ..common.partitions import (
    codes_of,
    components,
    count,
    firsts,
    is_constant_within,
    joined,
    labels,
)
from ..screening.columns import Column
from ..screening.times import TIME_NAME
from . import repeats
from .drift import drifts
from .evenness import is_even
from .families import families_of, one_setting_of_each, steps_suffice
from .kinds import DesignKind
from .repeats import settings_of
from .rows import FEW_UNITS, UNUSED, Block, Comparison, RowDesign

# The share of two sides' combinations that a table must have for them to count as crossed. It is
# over a half, since a half fraction of a factorial has no matching runs.
_CROSSED = 0.6
# The share of distinct settings in a table without replicates, which may still repeat a baseline.
_MIN_DISTINCT_SHARE = 0.98
# The most settings of yes-or-no inputs that could look like a one-at-a-time study by accident.
_FEW_SETTINGS = 5
# The number of contrasts that matched runs must exceed for an input to be compared between them.
_FEW_CONTRASTS = 2
# The largest share of the settings in one family. Beyond it, families have merged on a small grid.
_MAX_FAMILY_SHARE = 1 / 3
# The fewest runs that can show drift: an autocorrelation of 0.65 is then 3.5 standard errors.
_ENOUGH_TO_SHOW_DRIFT = 30
# The rank correlation above which two inputs are one quantity, as in two units of measure.
_SAME_QUANTITY = 0.95
# The ratio of two partitions' numbers of parts from which one counts as coarser. It is the least
# that runs of several rows, or a side of a crossed design, can have.
_COARSER = 2
# The ratio of a column's distinct values to the next one's, above which it may be no part of the
# design. In Saltelli's design, an output of two inputs has twice as many as they do.
_FAR_MORE_VALUES = 1.5

# The kinds of design whose pattern accounts for every column.
_REGULAR = (DesignKind.FACTORIAL, DesignKind.CROSSED, DesignKind.ONE_AT_A_TIME)
# Where a table shows several kinds, the first of these names it.
_PRECEDENCE = [
    DesignKind.ONE_AT_A_TIME,
    DesignKind.CHAIN,
    DesignKind.MATCHED,
    DesignKind.CROSSED,
    DesignKind.FACTORIAL,
    DesignKind.TIME_STEPS,
    DesignKind.GROUPED,
    DesignKind.REPLICATED,
    DesignKind.SPACE_FILLING,
    DesignKind.INDEPENDENT,
]


def search_design(
    inputs: Sequence[Column], sorted_by_output: bool, run_ids: Floats | None = None
) -> RowDesign:
    """Infer from the inputs' values which rows were drawn together, and return that design.

    Rows that share one of the `run_ids` are one run. Where an input's name decided which rows are
    one run, the search is repeated without names. If that changes a test, a finding says so.
    """
    codes = np.array([codes_of(column.values) for column in inputs])
    search = _search(inputs, codes, sorted_by_output, run_ids)
    row_design = search.finish()
    if guess := search.guess_from_name:
        nameless = [replace(column, name=k) for k, column in enumerate(inputs)]
        other_ids = None if guess.kind == Kind.RUNS_BY_NAME else run_ids
        unguessed = _search(nameless, codes, sorted_by_output, other_ids).finish()
        if not row_design.is_tested_like(unguessed):
            row_design.findings.append(guess)
    return row_design


def _search(
    inputs: Sequence[Column], codes: Numbers, sorted_by_output: bool, run_ids: Floats | None
) -> "_Search":
    """Search all inputs, and again without any that hide a regular design; return the better."""
    everything = list(range(len(inputs)))
    search = _Search(inputs, codes, sorted_by_output)
    search.account_for_table(everything, run_ids)

    # A clock or a second output differs from run to run, and so hides a regular design.
    if search.row_design.kind not in _REGULAR and (extra := _with_most_values(codes)):
        rest = _without(everything, extra)
        rest_tells_runs_apart = not _is_coarser(settings_of(codes[rest]), search.rows)
        if rest_tells_runs_apart or search.row_design.kind == DesignKind.CHAIN:
            second = _Search(inputs, codes, sorted_by_output)
            second.account_for_table(rest, run_ids)
            if second.row_design.kind in (*_REGULAR, DesignKind.MATCHED):
                second.account_for(extra, second.rows)
                return second
    return search


def _with_most_values(codes: Numbers) -> list[int]:
    """Return the inputs with far more distinct values than the rest, if two or more remain."""
    n_values = codes.max(axis=1) + 1
    order = np.argsort(-n_values, kind="stable")
    for n_extra in range(1, len(order) - 1):
        if n_values[order[n_extra - 1]] > _FAR_MORE_VALUES * n_values[order[n_extra]]:
            return sorted(order[:n_extra].tolist())
    return []


class _Search:
    """One search, which fills in `row_design`. Methods take inputs by their place in `columns`."""

    def __init__(self, columns: Sequence[Column], codes: Numbers, sorted_by_output: bool) -> None:
        self.columns, self.codes, self.sorted_by_output = columns, codes, sorted_by_output
        self.rows = np.arange(self.codes.shape[1])
        self.row_design = RowDesign([column.name for column in columns], len(self.rows))
        self.guess_from_name: Note | None = None

    def finish(self) -> RowDesign:
        """Mark the design as space-filling if a block's units are, and return the design."""
        # Balance between crossed sides or among replicates says nothing of the draws themselves.
        whole_blocks = [block for block in self.row_design.blocks if UNUSED not in block.units]
        if any(is_even(self.codes_at(*block)) for block in whole_blocks):
            self.row_design.is_even = True
            self.record(DesignKind.SPACE_FILLING)
        return self.row_design

    def codes_at(self, inputs: list[int], units: Numbers) -> Numbers:
        """Return the table of codes of those inputs, with only the first row of each unit."""
        return self.codes[inputs].take(firsts(units), axis=1)

    def record(self, kind: DesignKind, finding: Note | None = None) -> None:
        """Make `kind` the design's unless it has one of higher precedence; add any finding."""
        self.row_design.kind = min(self.row_design.kind, kind, key=_PRECEDENCE.index)
        if finding:
            self.row_design.findings.append(finding)

    def account_for_table(self, inputs: list[int], run_ids: Floats | None) -> None:
        """Put these inputs in blocks or comparisons, first finding any runs of several rows."""
        if run_ids is None:
            runs, guess = self._runs_over_time(inputs)
        else:
            runs, guess = self._numbered_runs(run_ids)
        fixed = [] if runs is None else self._constant_within(inputs, runs)
        if runs is None or not fixed:
            self.account_for(inputs, self.rows)
            return
        self.guess_from_name = guess
        self.record(DesignKind.TIME_STEPS, _sizes_note(Kind.RUNS_OF_SEVERAL_ROWS, runs))
        self.account_for(fixed, runs)
        if moving := _without(inputs, fixed):
            self._account_within(moving, self.rows, runs)

    def account_for(self, inputs: list[int], units: Numbers) -> None:
        """Put these inputs, each of which is constant within `units`, in blocks or comparisons."""
        table = self.codes_at(inputs, units)
        n_tied_inputs = np.count_nonzero(table.max(axis=1) + 1 < table.shape[1])
        if n_tied_inputs < min(2, len(inputs)):  # every pattern below is one of repeated values
            self._add_block(inputs, units)
            return

        # Do all runs leave one baseline?
        settings = settings_of(table)
        distinct = table[:, firsts(settings)]
        has_sweeps = (distinct.max(axis=1) > 1).any() or count(settings) > _FEW_SETTINGS
        if has_sweeps and repeats.is_one_at_a_time(distinct):
            self.record(DesignKind.ONE_AT_A_TIME)
            return

        # Are whole settings repeated? Trajectories on a grid repeat some by chance.
        trajectories = repeats.trajectories_of(table)
        replicated = trajectories is None and repeats.is_replicated(table, settings)
        if replicated:
            self.record(DesignKind.REPLICATED, _sizes_note(Kind.REPLICATES, settings))
        drawn = settings[units] if replicated else units

        # Does each setting of some inputs meet each setting of the others?
        loose_links, tight_links = repeats.links(distinct)
        is_regular = replicated or count(settings) > _MIN_DISTINCT_SHARE * len(settings)
        if trajectories is None and is_regular and (sides := _crossed_sides(distinct, loose_links)):
            self._add_sides([[inputs[k] for k in side] for side in sides], units)
            return

        # Do runs differ in one input alone?
        matches = repeats.matches_of(distinct)
        if trajectories is not None or repeats.has_matches(distinct, matches):
            families = trajectories
            if families is None:
                families = families_of(distinct, matches)[settings]
            groups = [one[settings][units] for one in matches]
            self._add_matched_runs(inputs, units, drawn, groups, families[units])
            return

        # Do some inputs repeat together?
        self._add_linked_blocks(inputs, drawn, self._drawn_together(inputs, distinct, tight_links))

    def _runs_over_time(self, inputs: list[int]) -> tuple[Numbers | None, Note | None]:
        """Return the run of each row, if every setting goes through the steps of a time column.

        With it comes a note if only the column's name, not its type, marked it as a time.
        """
        for k in inputs:
            has_steps = _is_time(self.columns[k]) and _is_coarser(self.codes[k], self.rows)
            if not has_steps or len(inputs) == 1:
                continue
            runs = settings_of(self.codes[_without(inputs, [k])])
            repeats_of_each_step = np.bincount(settings_of(self.codes[inputs]))
            if _is_coarser(runs, self.rows) and np.ptp(repeats_of_each_step) == 0:
                column = self.columns[k]
                return runs, None if column.is_time else _name_note(Kind.TIME_BY_NAME, column, runs)
        return None, None

    def _numbered_runs(self, run_ids: Floats) -> tuple[Numbers, Note | None]:
        """Return the run of each row by its ID, and a note if an input served as that ID.

        IDs that were left out have a note from screening.
        """
        runs = labels(run_ids)
        for column in self.columns:
            if column.is_named_like_an_id and np.array_equal(labels(column.values), runs):
                return runs, _name_note(Kind.RUNS_BY_NAME, column, runs)
        return runs, None

    def _account_within(self, inputs: list[int], units: Numbers, groups: Numbers) -> None:
        """Add blocks or comparisons for inputs that vary within `groups`, where no others do."""
        settings = settings_of(self.codes[inputs])
        if len(inputs) > 1 and _is_coarser(settings, units):
            self.record(DesignKind.CROSSED, self._settings_note(Kind.SIDE, inputs, settings))
            self.account_for(inputs, settings)
        else:
            self.row_design.comparisons += [Comparison(k, units, groups) for k in inputs]

    def _add_sides(self, sides: list[list[int]], units: Numbers) -> None:
        """Record a crossed or factorial design, in which each side is a list of inputs."""
        inputs = [k for side in sides for k in side]
        for side in sides:
            self._account_within(side, units, settings_of(self.codes[_without(inputs, side)]))
        factors = [side[0] for side in sides if len(side) == 1]
        if factors:
            grid = settings_of(self.codes[factors])
            self.record(DesignKind.FACTORIAL, self._settings_note(Kind.GRID, factors, grid))
        if len(factors) < len(sides):
            self.record(DesignKind.CROSSED, Note(Kind.CROSSED))
        elif not self.row_design.draws:
            self.row_design.draws.append(units)

    def _add_matched_runs(
        self,
        inputs: list[int],
        units: Numbers,
        drawn: Numbers,
        matches: list[Numbers],
        families: Numbers,
    ) -> None:
        """Record a design such as Saltelli's or Morris's, whose runs differ in one input each.

        `matches` has, for each input, the groups of runs that differ in it alone.
        """
        settings = settings_of(self.codes[inputs])
        sizes = np.bincount(families[firsts(settings)])
        are_apart = sizes.max() <= _MAX_FAMILY_SHARE * sizes.sum()
        if are_apart:
            draws, noun, n_found = families, "group", int((np.bincount(families) > 1).sum())
        else:
            draws, noun, n_found = settings, "setting", count(settings)
        note = Note(Kind.MATCHED_GROUPS, values={"noun": noun}, amounts={"units": n_found})
        self.record(DesignKind.MATCHED, note)
        self.row_design.draws.append(draws)

        unmatched = []
        for k, groups in zip(inputs, matches, strict=True):
            if count(settings) - count(groups) > _FEW_CONTRASTS:
                self.row_design.comparisons.append(Comparison(k, units, groups))
            else:
                unmatched.append(k)
        if unmatched:
            self._add_linked_blocks(unmatched, drawn, linked=unmatched)

        steps = zip(self.codes[inputs], matches, strict=True)
        are_wide = [steps_suffice(*step, families) for step in steps]
        needs_sample = FEW_UNITS <= count(families) < count(settings) and not all(are_wide)
        if needs_sample:
            self._add_sample(inputs, one_setting_of_each(self.codes[inputs], families))

        # Many small steps look like a drift, so a long enough sample is judged in their place.
        sample_was_judged = needs_sample and count(families) >= _ENOUGH_TO_SHOW_DRIFT
        # A chain's steps are small, or lead on from one family to the next.
        starts_afresh = are_apart and all(is_constant_within(families, one) for one in matches)
        is_no_chain = starts_afresh and 2 * sum(are_wide) > len(inputs)
        is_mostly_steps = _is_coarser(families, settings)
        if not (is_mostly_steps and (sample_was_judged or is_no_chain)):
            self._check_drift(inputs, has_cycles=True)

    def _add_sample(self, inputs: list[int], rows: Numbers) -> None:
        """Search the design of those rows alone, one from each family, and add its blocks."""
        inputs = [k for k in inputs if np.ptp(self.codes[k, rows])]
        columns = [replace(self.columns[k].take(rows), name=k) for k in inputs]  # no name decides
        sample = search_design(columns, self.sorted_by_output)
        if sample.kind == DesignKind.CHAIN:  # as when a search takes finite differences
            self.record(DesignKind.CHAIN)
        self.row_design.is_even |= sample.is_even
        for block in sample.blocks:
            units = np.full(len(self.rows), UNUSED)
            units[rows] = block.units
            self.row_design.blocks.append(Block([inputs[k] for k in block.inputs], units))

    def _drawn_together(self, inputs: list[int], table: Numbers, tight_links: Mask) -> list[int]:
        """Return the inputs whose values repeat with another's, unless both are one quantity."""

        def are_two_quantities(i: int, j: int) -> bool:
            if not (self.columns[inputs[i]].ordered and self.columns[inputs[j]].ordered):
                return False
            return abs(np.corrcoef(table[i], table[j])[0, 1]) < _SAME_QUANTITY

        return [
            inputs[i]
            for i, partners in enumerate(tight_links)
            if any(are_two_quantities(i, j) for j in np.flatnonzero(partners).tolist())
        ]

    def _add_linked_blocks(self, inputs: list[int], units: Numbers, linked: list[int]) -> None:
        """Add a block per `linked` input and those that it determines, and one for the rest."""
        waiting, blocks = inputs, []
        for k in sorted(linked, key=lambda k: count(self.codes[k])):
            if k in waiting and not self._is_level_of_finer_input(k, linked):
                draws = labels(self.codes[k])
                blocks.append(Block(self._constant_within(waiting, draws), draws))
                waiting = _without(waiting, blocks[-1].inputs)
        if not blocks:
            self._add_block(inputs, units)
            return

        self._check_drift(inputs)
        if sum(repeats.is_haphazard(block.units) for block in blocks) > 1:
            self.record(DesignKind.CHAIN)
        self.row_design.blocks += blocks
        if waiting:
            self.row_design.blocks.append(Block(waiting, units))
        together = joined([block.units for block in blocks])
        if count(together) < FEW_UNITS:
            together = blocks[0].units
        self.row_design.draws.append(together)
        shared = [k for block in blocks for k in block.inputs]
        self.record(DesignKind.GROUPED, self._settings_note(Kind.SHARED_VALUES, shared, together))

    def _is_level_of_finer_input(self, k: int, linked: list[int]) -> bool:
        """Return whether input k has few values, which a linked input with more determines."""
        n_values = count(self.codes[k])
        finer = (self.codes[j] for j in linked if count(self.codes[j]) > _COARSER * n_values)
        return n_values < FEW_UNITS and any(is_constant_within(self.codes[k], f) for f in finer)

    def _add_block(self, inputs: list[int], units: Numbers) -> None:
        """Record that these inputs were drawn once for each unit, and check them for drift."""
        self._check_drift(inputs)
        self.row_design.draws.append(units)
        if count(units) < len(self.rows):
            # A label with a level for each unit matters if the units differ at all.
            naming = [
                k
                for k in inputs
                if not self.columns[k].ordered and count(self.codes[k]) == count(units)
            ]
            one_group = np.zeros_like(self.rows)
            self.row_design.comparisons += [Comparison(k, self.rows, one_group) for k in naming]
            inputs = _without(inputs, naming)
        if inputs:
            self.row_design.blocks.append(Block(inputs, units))
        if count(units) < FEW_UNITS and len(inputs) > 1:
            self.row_design.findings.append(
                self._settings_note(Kind.TOO_FEW_SETTINGS, inputs, units)
            )

    def _check_drift(self, inputs: list[int], has_cycles: bool = False) -> None:
        """Record the design as a chain if these inputs are autocorrelated down the rows."""
        ordered = [k for k in inputs if self.columns[k].ordered]
        if drifts(
            self.codes[ordered], sorted_by_output=self.sorted_by_output, has_cycles=has_cycles
        ):
            self.record(DesignKind.CHAIN)

    def _constant_within(self, inputs: list[int], units: Numbers) -> list[int]:
        return [k for k in inputs if is_constant_within(self.codes[k], units)]

    def _settings_note(self, kind: Kind, inputs: list[int], units: Numbers) -> Note:
        """Return a note that names these inputs and counts the units."""
        names: list[Hashable] = [self.columns[k].name for k in sorted(inputs)]
        return Note(kind, tuple(names), amounts={"units": count(units)})


def _is_coarser(partition: Numbers, other: Numbers) -> bool:
    """Return whether `partition` has at most half as many parts as `other`."""
    return _COARSER * count(partition) <= count(other)


def _is_time(column: Column) -> bool:
    """Return whether the column holds dates, or has a name such as "t" or "year"."""
    name = str(column.name)
    is_temperature = re.findall(r"\w+", name) == ["T"]  # by custom, where t is the time
    return column.is_time or (bool(TIME_NAME.fullmatch(name)) and not is_temperature)


def _crossed_sides(table: Numbers, links: Mask) -> list[list[int]]:
    """Return the sets of inputs whose settings meet most settings of the others; may be empty."""
    everything, n = list(range(len(table))), table.shape[1]
    if _COARSER * count(table) > n / _CROSSED:  # an input has too many values to be crossed
        return []
    parts, sides = components(len(table), *np.nonzero(links)), []
    for part in range(count(parts)):
        side = np.flatnonzero(parts == part).tolist()
        rest = _without(everything, side)
        if rest and n > _CROSSED * count(settings_of(table[side])) * count(
            settings_of(table[rest])
        ):
            sides.append(side)
    if sides and (rest := _without(everything, [k for side in sides for k in side])):
        sides.append(rest)
    return sides


def _sizes_note(kind: Kind, units: Numbers) -> Note:
    """Return a note with the number of units, and the rows in the smallest and the largest."""
    sizes = np.bincount(units)
    amounts = {"units": len(sizes), "smallest": int(sizes.min()), "largest": int(sizes.max())}
    return Note(kind, amounts=amounts)


def _name_note(kind: Kind, column: Column, runs: Numbers) -> Note:
    """Return a note that this column's name decided which rows are one run."""
    return Note(kind, (column.name,), amounts={"units": count(runs), "rows": len(runs)})


def _without(inputs: list[int], unwanted: list[int]) -> list[int]:
    return sorted(set(inputs) - set(unwanted))
