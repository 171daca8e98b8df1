"""The steps of an analysis, in order: screen, find the design, score, test and assemble.

Every public call takes them here. Each step is a package beside this module.
"""

from .._arrays import Mask
from .common.options import Options
from .designs import design_of
from .designs.drift import is_monotone
from .inference.testing import Tester
from .inference.verdict import judge_pairs, reach_verdict
from .results.assembly import to_interactions, to_result
from .results.interactions import Interactions
from .results.result import Result
from .results.workings import Workings
from .scoring.pairs import require_pairs, score_pairs
from .scoring.scores import require_fit_input_limit, score
from .screening.arguments import Table
from .screening.columns import Column
from .screening.runs import Runs, Screen


class Pipeline:
    """Analyses one output of a table after another.

    While the outputs keep the same runs, they share the design, its shuffles and the inputs' copy.
    """

    def __init__(self, table: Table, options: Options) -> None:
        self._options = options
        self._screen = Screen(
            table, options.inputs_chosen, options.drop_missing, options.known_inputs
        )
        # With one output, the search for the design notices sorting by itself.
        self._is_sorted_by_an_output = len(table.outputs) > 1 and any(
            is_monotone(one.values) and not one.is_constant for one in table.outputs
        )
        # The tester and the workings are kept while the inputs' runs stay the same.
        self._inputs: list[Column] | None = None
        self._tester: Tester | None = None
        self._workings: Workings | None = None

    def screen(self, output: Column, present: Mask | None = None) -> Runs:
        """Return the usable runs of one output. Those not `present` lack it, which is no fault."""
        runs = self._screen.runs(output, present)
        runs.sorted_by_other_output = self._is_sorted_by_an_output
        if runs.varying is not self._inputs:
            self._inputs, self._tester, self._workings = runs.varying, None, None
        return runs

    def rank(self, output: Column, present: Mask | None = None) -> Result:
        """Take every step for one output, and return its ranking of the inputs."""
        options, runs = self._options, self.screen(output, present)
        require_fit_input_limit(runs, options)
        tester = self._tester_for(runs) if options.needs_design else None
        row_design = tester.row_design if tester else None
        scores = score(runs, row_design, options)
        verdict = None
        if tester and options.n_resamples:
            verdict = reach_verdict(runs, scores, tester, options)
        result = to_result(runs, row_design, scores, verdict, options, self._workings)
        self._workings = result.workings
        return result

    def find_pairs(self, output: Column) -> Interactions:
        """Take every step for one output, and return its interactions between pairs of inputs."""
        options, runs = self._options, self.screen(output)
        require_pairs(runs)
        row_design = self._tester_for(runs).row_design
        scores = score_pairs(runs, row_design, options)
        verdict = judge_pairs(scores, row_design, options)
        return to_interactions(runs, row_design, scores, verdict, options)

    def _tester_for(self, runs: Runs) -> Tester:
        """Return the tester of these runs. It holds their design, which is found only once."""
        if self._tester is None:
            options = self._options
            self._tester = Tester(
                design_of(runs, options.design),
                options.n_resamples,
                options.progress,
                reuses_shuffles=options.many_outputs,
            )
        return self._tester
