"""The words of every note, for Python and for the command alike."""

from collections.abc import Hashable, Iterable
from enum import Enum, auto
from math import floor

from ..._options import counted, listing
from ..common.notes import Kind, Note
from ..screening.identity import MIN_RUNS

# How many names or pairs a sentence lists before it counts the rest.
_IN_A_CLAUSE, _IN_A_LIST = 4, 6


class Spelling(Enum):
    """How advice spells an option: as an argument, or as a flag."""

    PYTHON = auto()
    COMMAND = auto()

    def option(self, name: str, value: object = None) -> str:
        """Without a `value`, the option alone: inputs= or --inputs."""
        if self is Spelling.PYTHON:
            return f"{name}=" if value is None else f"{name}={value!r}"
        flag = "--" + name.removeprefix("n_").replace("_", "-")
        if value is None or value is True:
            return flag
        if isinstance(value, list):  # with "=", since a code may start with a minus
            return " ".join(f"{flag}={item}" for item in value)
        return f"{flag} {value}"


def quoted(names: Iterable[Hashable], most: int = 12) -> str:
    return listing(map(repr, names), most)


def in_words(note: Note, spelling: Spelling = Spelling.PYTHON) -> str:
    names, values, amounts, option = (
        quoted(note.columns),
        note.values,
        note.amounts,
        spelling.option,
    )
    few_names = quoted(note.columns, _IN_A_CLAUSE)
    match note.kind:
        # Columns
        case Kind.EMPTY_COLUMNS:
            return f"Left out, being empty: {names}."
        case Kind.OUTPUT_AMONG_INPUTS:
            return f"Left out, being the output: {names}."
        case Kind.IDS_LEFT_OUT:
            return (
                f"Left out as a run number or ID: {names}. "
                f"To rank it, list it in {option('inputs')}."
            )
        case Kind.PERHAPS_IDS:
            return f"Ranked, but perhaps a run number or ID: {names}. If so, leave it out."
        case Kind.CONSTANT_INPUTS:
            return f"Constant, so ranked last: {names}."
        case Kind.CATEGORIES:
            return f"Treated as categories: {names}."
        case Kind.CONDITIONAL_INPUT:
            name, switch = note.columns
            return (
                f"{name!r} is empty wherever {switch!r} is {_levels(values['levels'])}, so it is "
                "scored where it applies and has no effect elsewhere. Those runs are kept."
            )
        case Kind.FAILURE_CODE:
            code = _as_typed(values["code"])
            return (
                f"{names} is {code} in {amounts['runs']:,} of the runs, far from its other values. "
                f"If that marks a failure, use {option('missing', [code])} and "
                f"{option('drop_missing', True)}."
            )
        case Kind.ROUNDING:
            return f"Values of {names} that differ only by rounding count as equal."

        # Rows
        case Kind.FEW_RUNS:
            return f"With only {amounts['runs']} runs, just the strongest inputs will show."
        case Kind.DROPPED_RUNS:
            return (
                f"Dropped {amounts['dropped']:,} of {amounts['runs']:,} runs, "
                f"for missing or infinite values in {names}."
            )
        case Kind.CAUSE_OF_FAILURE:
            runs = "runs stop early" if values["stopped_early"] else "runs fail"
            if values["decides"]:
                cause = f"{names} {agreeing(note.columns, 'decides', 'decide')} which {runs}"
            else:
                cause = f"Which {runs} depends on {names}"
            return f"{cause}. The ranking misses that influence, being of the other runs."

        # Many outputs
        case Kind.CONSTANT_OUTPUTS:
            return f"Skipped, being constant: {few_names}."
        case Kind.EMPTY_OUTPUTS:
            return f"Skipped, being empty: {few_names}."
        case Kind.SPARSE_OUTPUTS:
            return f"Skipped, being known in under {MIN_RUNS} runs: {few_names}."
        case Kind.OUTPUTS_WITHOUT_INPUTS:
            return f"Skipped, being without an input that varies: {few_names}."
        case Kind.IDS_AMONG_OUTPUTS:
            return f"Left out of the outputs as a run number or ID: {names}."
        case Kind.CHANGING_COLUMNS:
            return f"Left out, changing within a run: {names}."
        case Kind.SHORT_RUNS:
            return (
                f"{amounts['short']:,} of {amounts['runs']:,} runs stop early or lack steps, and "
                "are used where they exist. Each step's ranking is of the runs that reach it."
            )
        case Kind.SPARSE_STEPS:
            return f"Skipped, being in under {MIN_RUNS} runs: {_counted(amounts['steps'], 'step')}."
        case Kind.OUTPUTS_WITHOUT_VERDICT:
            return (
                f"No input can stand out for {few_names}, whose remaining runs allow no verdict. "
                "Open that result for the reason."
            )

        # The design, and the clauses of its sentence
        case Kind.DESIGN:
            clauses = dict.fromkeys(in_words(finding, spelling) for finding in values["findings"])
            sentence = f"Design: {'; '.join(clauses)}."
            if not values["has_verdict"]:
                return sentence
            return f"{sentence} The verdict allows for this."
        case Kind.RUNS_OF_SEVERAL_ROWS:
            return f"{amounts['units']:,} independent runs, each of {_sizes(note)} rows"
        case Kind.REPLICATES:
            return f"{amounts['units']:,} settings, each run {_sizes(note)} times"
        case Kind.SIDE:
            return f"{amounts['units']:,} settings of {few_names}"
        case Kind.GRID:
            return f"a factorial grid of {amounts['units']:,} settings of {few_names}"
        case Kind.CROSSED:
            return "these are crossed"
        case Kind.MATCHED_GROUPS:
            return (
                f"{_counted(amounts['units'], values['noun'])} of runs that differ in one input "
                "at a time (Saltelli's or Morris's)"
            )
        case Kind.SHARED_VALUES:
            return f"{amounts['units']:,} groups of runs that share values of {few_names}"
        case Kind.TOO_FEW_SETTINGS:
            return f"{amounts['units']} settings are too few to tell {few_names} apart"
        case Kind.STATED_UNITS:
            return f"{_counted(amounts['units'], 'independent unit')}, as {names} states"
        case Kind.TOO_FEW_UNITS:
            return f"so few can show only a very strong effect of {few_names}, which no unit varies"
        case Kind.OTHER_MEASURE_TESTED:
            return (
                f"The p-values test the {values['tested']} measure, since those of "
                f"{values['chosen']} would not hold on these runs."
            )
        case Kind.DRIFTING_INPUTS:
            return (
                f"The values of {names} drift from one run to the next. If the output drifts for "
                "another reason, the two can look related by chance, so that verdict is a hint."
            )

        # Why there is no verdict
        case Kind.CHAIN:
            return (
                "No verdict: each run seems to follow from earlier ones, as in a Markov chain, an "
                "optimiser's log or a FAST design. The ranking is only a hint, and an idle input "
                "may rank high; use a random, Latin hypercube or Sobol' sample, or FAST's own "
                f"analysis. If the runs came in batches, name their column in {option('units')}; "
                f"if they are one plain sample, set {option('design', 'independent')}."
            )
        case Kind.ONE_AT_A_TIME:
            return (
                "No verdict: this seems to be a one-at-a-time study around one baseline. Do not "
                f"trust the ranking; near that baseline, {values['output']} moves most with "
                f"{listing(note.columns, _IN_A_LIST)}, in that order. For a ranking over the whole "
                "range, use a random, Latin hypercube or Sobol' sample."
            )

        # Dependence between inputs
        case Kind.PERHAPS_OUTPUTS:
            return (
                f"Perhaps another output, which would take credit from the inputs: {names}. "
                f"If so, list the others in {option('inputs')}."
            )
        case Kind.EXACT_RELATION:
            return (
                f"{names} follow exactly from one another, so no method can tell which of them "
                f"acts. If the model computed one of them, leave it out of {option('inputs')}."
            )
        case Kind.CORRELATED:
            pairs = listing(
                (f"{a!r} with {b!r} ({r:.2f})" for a, b, r in values["pairs"]), _IN_A_LIST
            )
            text = (
                "These inputs move together and share credit, so one may rank high or stand out "
                f"only through the other: {pairs}."
            )
            if not values["may_be_output"]:
                return text
            return f"{text} If one is another output, list the others in {option('inputs')}."
        case Kind.INDEPENDENCE_ASSUMED:
            return (
                "The shares assume independent inputs, and these are not. They say what each input "
                "would do if it varied on its own, also in combinations that no run has. For its "
                f"share of the variance in the runs as they are, set {option('dependent', True)}."
            )

        # The minmax scale
        case Kind.PLACED_BY_RANK:
            return f"Placed by rank, having few different values: {names}."
        case Kind.UNEVEN_INPUTS:
            return (
                f"Not spread evenly, which the minmax scale mistakes for influence: {names}. "
                f"Use {option('scale', 'rank')}."
            )
        case Kind.EXTREME_OUTPUTS:
            return f"A few extreme outputs squash all the others. Use {option('scale', 'rank')}."

        # A fit
        case Kind.FIT:
            span = " to ".join(
                dict.fromkeys(map(_percent, (amounts["lowest"], amounts["highest"])))
            )
            how = ", whole units at a time" if values["by_units"] else ""
            return (
                f"The fit predicts {span} of the output's variance in runs hidden from it{how}. "
                "The shares divide up that part."
            )
        case Kind.POOR_FIT:
            mend = "add runs, or go by the verdict" if values["has_verdict"] else "add runs"
            return (
                "The fit is poor: the output is noisy, or too intricate for this many runs. "
                f"Do not rely on the shares; {mend}."
            )
        case Kind.EXTRAPOLATED:
            return (
                f"The fit varies {amounts['ratio']:,.0f} times as much as the runs do, so its "
                "shares rest on combinations or tails that the runs hardly reach."
            )
        case Kind.WILD_RUNS:
            return (
                f"Left out of the fit: {_counted(amounts['runs'], 'run')} with an output so far "
                "from the rest that it would be all of the variance, and that no single input "
                "explains. The shares and their intervals are of the other runs only. If that "
                "output is real, analyse its logarithm, or add runs."
            )
        case Kind.POOLED_LEVELS:
            return (
                f"The rarest levels of {names} were fitted as one, being too many, so that share "
                "is too low. Merge similar levels."
            )
        case Kind.RANGE_ON_LEVELS:
            text = (
                f"Taken as continuous, though the runs have only a few values: {names}. The shares "
                "count the values in between too. If there are none, "
            )
            if spelling is Spelling.COMMAND:
                return f"{text}give no --range for it."
            return f"{text}list the values as a set, such as {{0, 1}}."
        case Kind.LEVELS_NOT_RUN:
            return f"No run has some listed levels of {names}, so the shares omit those. Add runs."
        case Kind.WIDE_INTERVALS:
            text = f"The intervals are too wide to put {names} in order."
            if not values["distributions_help"]:
                return f"{text} More runs would narrow them, unless the output is noisy."
            how = "--range" if spelling is Spelling.COMMAND else option("distributions")
            return f"{text} More runs would narrow them, and so would the distributions in {how}."
        case Kind.JOINT_SHARES:
            return (
                "The shares are of the runs as they are. Inputs that move together get small "
                "totals, since each can stand in for the other, so the rank follows "
                "Shapley's share."
            )

        case Kind.STORED:
            return str(values["text"])


def agreeing(subjects: Iterable[object], singular: str, plural: str) -> str:
    return singular if len(list(subjects)) == 1 else plural


def _counted(amount: float, noun: str) -> str:
    return counted(int(amount), noun)


def _percent(share: float) -> str:
    """Rounded down, so that no fit seems perfect."""
    return f"{floor(1_000 * max(share, 0)) / 10:g}%"


def _as_typed(number: float) -> float:
    """A whole number without its ".0", unless Python would write it with an exponent."""
    return int(number) if number % 1 == 0 and abs(number) < 1e16 else number


def _sizes(note: Note) -> str:
    smallest, largest = note.amounts["smallest"], note.amounts["largest"]
    return f"{smallest:,}" if smallest == largest else f"{smallest:,} to {largest:,}"


def _levels(levels: tuple[str | float | None, ...]) -> str:
    words = []
    for level in levels[:_IN_A_CLAUSE]:
        if level is None:
            words.append("empty")
        else:
            words.append(repr(level) if isinstance(level, str) else f"{level:g}")
    if len(levels) > _IN_A_CLAUSE:
        words.append("others")
    return " or ".join(words)
