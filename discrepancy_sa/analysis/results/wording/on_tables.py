"""The words of the notes on a table's columns, rows and outputs."""

from ...._options import counted
from ...._spelling import Spelling
from ...common.notes import Kind, Note
from ...screening.identity import MIN_RUNS
from .phrases import IN_A_CLAUSE, agreeing, quoted


def in_words(note: Note, spelling: Spelling) -> str | None:
    """Return the sentence of a note on columns, rows or outputs; None for any other note."""
    names, few_names = quoted(note.columns), quoted(note.columns, IN_A_CLAUSE)
    values, amounts, option = note.values, note.amounts, spelling.option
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
        case Kind.TEXT_AS_NUMBERS:
            mend = f"list it in {option('text')}"
            if spelling is Spelling.PYTHON:
                mend = "convert it with .astype('category')"
            return f"Text that was read as numbers: {names}. If such a column holds labels, {mend}."
        case Kind.OTHER_OUTPUTS_LEFT_OUT:
            return (
                f"Left out as another output of the model: {few_names}. "
                f"To rank it, list it in {option('inputs')}."
            )
        case Kind.COLUMNS_NOT_DRAWN:
            return (
                f"Ranked, though added or renamed since the inputs were drawn: {names}. An output "
                f"would take credit from the inputs; if it is one, list them in {option('inputs')}."
            )

        # Rows
        case Kind.FEW_RUNS:
            return f"With only {amounts['runs']} runs, just the strongest inputs will show."
        case Kind.DROPPED_RUNS:
            return (
                f"Dropped {amounts['dropped']:,} of {amounts['runs']:,} runs, "
                f"for missing or infinite values in {names}."
            )
        case Kind.RUNS_WITHOUT_OUTPUT:
            verbs = ("has", "is") if amounts["lacking"] == 1 else ("have", "are")
            return (
                f"{amounts['lacking']:,} of {amounts['runs']:,} runs {verbs[0]} no "
                f"{values['lacking']}, being in only one of the two tables, "
                f"and {verbs[1]} left out."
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
            steps = counted(int(amounts["steps"]), "step")
            return f"Skipped, being in under {MIN_RUNS} runs: {steps}."
        case Kind.OUTPUTS_WITHOUT_VERDICT:
            return (
                f"No input can stand out for {few_names}, whose remaining runs allow no verdict. "
                "Open that result for the reason."
            )
    return None


def _as_typed(number: float) -> float:
    """Return a whole number as an int, unless Python would write it with an exponent."""
    return int(number) if number % 1 == 0 and abs(number) < 1e16 else number


def _levels(levels: tuple[str | float | None, ...]) -> str:
    """List a few levels as "'a' or 2 or empty", with "or others" for the rest."""
    words = []
    for level in levels[:IN_A_CLAUSE]:
        if level is None:
            words.append("empty")
        else:
            words.append(repr(level) if isinstance(level, str) else f"{level:g}")
    if len(levels) > IN_A_CLAUSE:
        words.append("others")
    return " or ".join(words)
