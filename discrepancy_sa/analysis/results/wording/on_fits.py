"""The words of the notes on the scores: on the minmax scale, and on a fit."""

from ...._options import counted
from ...._spelling import Spelling
from ...common.notes import Kind, Note
from .phrases import percent, quoted


def in_words(note: Note, spelling: Spelling) -> str | None:
    """Return the sentences of a note on a scale or a fit, or None for any other note."""
    names = quoted(note.columns)
    values, amounts, option = note.values, note.amounts, spelling.option
    match note.kind:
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
            how = ", whole units at a time" if values["by_units"] else ""
            if amounts["highest"] < 0:
                return (
                    f"The fit predicts none of the output's variance in runs hidden from it{how}: "
                    "it does worse there than the output's mean would."
                )
            ends = amounts["lowest"], amounts["highest"]
            span = " to ".join(dict.fromkeys("none" if end < 0 else percent(end) for end in ends))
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
        case Kind.BEYOND_OUTPUTS:
            return (
                "The fit goes far beyond the outputs of the runs, at combinations of inputs that "
                "no run has. Its shares and intervals count those too, so do not rely on them. If "
                f"some runs were removed, put them back, or use {option('dependent', True)}."
            )
        case Kind.WILD_RUNS:
            return (
                f"Left out of the fit: {counted(int(amounts['runs']), 'run')} with an output so "
                "far from the rest that it would be all of the variance, and that no single input "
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
        case Kind.UNREACHED_VALUES if values["is_constant"]:
            return (
                f"No run has the rare values of {names}, which may matter most of all. The other "
                "shares hold only without them. Add runs that have them."
            )
        case Kind.UNREACHED_VALUES:
            return (
                f"Much of the variance may come from values of {names} that no run reaches, so "
                "the intervals are wider. Add runs there, or narrow the distribution."
            )
        case Kind.FLAGS_AS_CATEGORY:
            return f"Fitted as one category, since no run sets two of them: {names}."
        case Kind.STRAIGHT_LINE:
            return "Straight lines predict these few runs best, so the fit has no bends."
        case Kind.WIDE_INTERVALS:
            text = f"The intervals are too wide to put {names} in order."
            if not values["distributions_help"]:
                return f"{text} More runs would narrow them, unless the output is noisy."
            if values.get("may_be_even"):  # older pickles do not say
                even = option("distributions", "uniform")
                return f"{text} If the inputs were drawn evenly, {even} narrows them."
            how = "--range" if spelling is Spelling.COMMAND else option("distributions")
            return f"{text} More runs would narrow them, and so would the distributions in {how}."
        case Kind.JOINT_SHARES:
            text = (
                "The shares are of the runs as they are. Inputs that move together get small "
                "totals, since each can stand in for the other, so the rank follows "
                "Shapley's share."
            )
            if n_cases := values.get("n_cases"):  # older pickles do not say
                return (
                    f"{text} Some inputs take only {n_cases} settings together, so any of them "
                    "that tells those apart can stand in for all."
                )
            return text
    return None
