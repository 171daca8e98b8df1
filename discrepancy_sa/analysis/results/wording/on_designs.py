"""The words of the notes on a design, and on inputs that move together."""

from ...._options import counted, listing
from ...._spelling import Spelling
from ...common.notes import Kind, Note
from .phrases import IN_A_CLAUSE, IN_A_LIST, agreeing, quoted


def in_words(note: Note, spelling: Spelling) -> str | None:
    """Return the words of a note on the design or on dependence; None for any other note."""
    names, few_names = quoted(note.columns), quoted(note.columns, IN_A_CLAUSE)
    values, amounts, option = note.values, note.amounts, spelling.option
    match note.kind:
        # The design, and the clauses of its sentence
        case Kind.DESIGN:
            clauses = dict.fromkeys(
                str(in_words(finding, spelling)) for finding in values["findings"]
            )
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
                f"{counted(int(amounts['units']), values['noun'])} of runs that differ in one "
                "input at a time (Saltelli's or Morris's)"
            )
        case Kind.SHARED_VALUES:
            return f"{amounts['units']:,} groups of runs that share values of {few_names}"
        case Kind.TOO_FEW_SETTINGS:
            return f"{amounts['units']} settings are too few to tell {few_names} apart"
        case Kind.STATED_UNITS:
            return f"{counted(int(amounts['units']), 'independent unit')}, as {names} states"
        case Kind.TOO_FEW_UNITS:
            return f"so few can show only a very strong effect of {few_names}, which no unit varies"
        case Kind.DESIGN_OF_A_PART:
            return (
                f"not a plain sample, to judge by the {amounts['runs']:,} runs that this result "
                "kept; analyse the table again to learn more"
            )
        case Kind.TIME_BY_NAME | Kind.RUNS_BY_NAME:
            role = "the time within a run" if note.kind == Kind.TIME_BY_NAME else "a run's number"
            return (
                f"Only because of its name, {names} was taken for {role}, so that the "
                f"{amounts['rows']:,} rows count as {amounts['units']:,} runs. That changes the "
                "tests, and can hide an input that matters. If each row is a run of its own, "
                "give the column another name, such as 'factor'."
            )
        case Kind.DRIFT_WITHIN_UNITS:
            return (
                f"Within a unit, {names} {agreeing(note.columns, 'changes', 'change')} gradually "
                "from row to row, as a time does, and so may the noise. So an effect that rises in "
                "some units and falls in others was not sought there. If the order of the rows "
                "means nothing, shuffle them."
            )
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
                f"{listing(note.columns, IN_A_LIST)}, in that order. For a ranking over the whole "
                "range, use a random, Latin hypercube or Sobol' sample."
            )

        # Dependence between inputs
        case Kind.PERHAPS_OUTPUTS:
            return (
                f"Perhaps another output, which would take credit from the inputs: {names}. "
                f"If so, list the others in {option('inputs')}."
            )
        case Kind.EXACT_RELATION if "computed" in values:
            return (
                f"Perhaps {values['computed']!r} is another output: {names} follow exactly from "
                "one another, so no method can tell which of them acts. If the model computed it, "
                f"list the others in {option('inputs')}."
            )
        case Kind.EXACT_RELATION:
            return (
                f"{names} follow exactly from one another, so no method can tell which of them "
                f"acts. If the model computed one of them, leave it out of {option('inputs')}."
            )
        case Kind.CORRELATED:
            pairs = listing(
                (f"{a!r} with {b!r} ({r:.2f})" for a, b, r in values["pairs"]), IN_A_LIST
            )
            text = (
                "These inputs move together and share credit, so one may rank high or stand out "
                f"only through the other: {pairs}."
            )
            if not values["may_be_output"]:
                return text
            return f"{text} If one is another output, list the others in {option('inputs')}."
        case Kind.LINED_UP:
            pairs = listing((f"{a!r} with {b!r}" for a, b in values["pairs"]), IN_A_LIST)
            return (
                "These inputs line up, as can happen by accident in so few runs, so one may stand "
                f"out only through the other: {pairs}. More runs would tell them apart."
            )
        case Kind.INDEPENDENCE_ASSUMED:
            return (
                "The shares assume independent inputs, and these are not. They say what each input "
                "would do if it varied on its own, also in combinations that no run has. For its "
                f"share of the variance in the runs as they are, set {option('dependent', True)}."
            )
    return None


def _sizes(note: Note) -> str:
    """Format the note's unit sizes, as "5" or "3 to 5"."""
    smallest, largest = note.amounts["smallest"], note.amounts["largest"]
    return f"{smallest:,}" if smallest == largest else f"{smallest:,} to {largest:,}"
