"""What a table of simulations shows, as Markdown that the notebooks and a study's page share."""

from typing import Any

import pandas as pd

from .._options import listing
from ..statistics import paired_differences
from .settings import Experiment
from .summary import code, leaders, p_text

_UNEVEN_SAMPLERS = 0.1  # a gap between models' shares of a sampler that gets a remark; a convention


def differences_best_first(r: pd.DataFrame) -> pd.DataFrame:
    """Return `paired_differences` with the measures in order of mean r; no rows for one measure."""
    if r.shape[1] < 2:
        return pd.DataFrame(columns=["a", "b", "difference", "low", "high", "wins", "losses", "p"])
    return paired_differences(r[r.mean().sort_values(ascending=False, kind="stable").index])


def on_the_leader(differences: pd.DataFrame, level: float) -> str:
    """Say how the first measure of `differences_best_first` fares against each of the others."""
    leader, lines = differences["a"].iloc[0], []
    for pair in differences[differences["a"] == leader].dropna().itertuples():
        verdict = f"**cannot be told from** {code(pair.b)}"
        if _is_ahead(pair, level):
            caveat = "" if pair.low > 0 else " more often than not, but perhaps not on average"
            verdict = f"is **ahead of** {code(pair.b)}{caveat}"
        elif pair.p <= level and pair.wins < pair.losses:
            verdict = f"has the higher mean, but **mostly loses** to {code(pair.b)}"
        lines.append(
            f"- {code(leader)} {verdict}. The mean gap in r is {pair.difference:z.3f} "
            f"({pair.low:z.3f} to {pair.high:z.3f}); it wins {pair.wins:,} and loses "
            f"{pair.losses:,} of the simulations, and p is {p_text(pair.p).replace('<', 'below ')}."
        )
    for name in _ahead_of_all(differences, level):
        if name != leader:
            lines.append(
                f"- Though its mean is lower, {code(name)} is **ahead of every other measure**."
            )
    return "\n".join(lines) or "No two measures have an r in enough shared simulations to compare."


def _ahead_of_all(differences: pd.DataFrame, level: float) -> list[str]:
    """Return the measure that the test favours against each of the others, if there is one."""
    clear = differences[differences["p"] <= level]
    winners = [
        *clear.loc[clear["wins"] > clear["losses"], "a"],
        *clear.loc[clear["wins"] < clear["losses"], "b"],
    ]
    n_rivals = differences["b"].nunique()  # every measure but the first is some pair's b
    return [name for name in set(winners) if winners.count(name) == n_rivals]


def _is_ahead(pair: Any, level: float) -> bool:
    """Return whether a row's test favours `a`. A few large wins can lift the mean of a loser."""
    return pair.p <= level and pair.wins > pair.losses


def on_groups(r: pd.DataFrame, groups: pd.Series, level: float) -> str:
    """Say which measure has the highest mean r in each group, and whether that differs."""
    lines, best, clear = [], [], set()
    for group, rows in r.groupby(groups, sort=False):
        if (means := rows.mean().dropna().round(10)).empty:
            continue
        best.append(set(means.index[means == means.max()]))
        line = f"- {code(group)}: {leaders(means, means.max())}, at {means.max():.3f}"
        has_sole_leader = len(means) > 1 and len(best[-1]) == 1
        if has_sole_leader:
            pairs = differences_best_first(rows[means.index]).head(len(means) - 1)
            close = [one.b for one in pairs.itertuples() if not _is_ahead(one, level)]
            rivals = listing(map(code, close))
            line += (
                f", but not clearly ahead of {rivals}" if close else ", clearly ahead of the rest"
            )
            if not close:
                clear |= best[-1]
        lines.append(f"{line}.")
    if len(lines) < 2 or r.shape[1] < 2:
        return ""
    if shared := set.intersection(*best):
        opening = f"No measure has a higher mean r than {listing(map(code, sorted(shared)))}"
        opening += f" with any {groups.name}."
    else:
        caveat = "" if len(clear) > 1 else ", though that may be luck"
        opening = f"**The best measure differs by {groups.name}**{caveat}. By mean r, it is:"
    return "\n".join([opening, "", *lines])


def mismatched(results: pd.DataFrame, experiment: Experiment) -> pd.Series:
    """Mark the simulations in which Jansen's matrix had other distributions than the measures'.

    That is a quirk of the authors' code, for mixed distributions on random points.
    """
    uses_jansen = experiment.against == "jansen" or "jansen" in experiment.measures
    is_exposed = experiment.protocol == "authors" and uses_jansen
    return (results["tau"] == 1) & (results["phi"] == 8) & is_exposed


def cautions(results: pd.DataFrame, experiment: Experiment) -> list[str]:
    """Return a paragraph for each reason why a low r may be no fault of a measure's ranking."""
    # A warning quotes the user's names, so every sign that Markdown knows is escaped.
    signs = str.maketrans({sign: f"\\{sign}" for sign in "\\`*_[]<>$&~{}"})
    found = [f"**Warning.** {text.translate(signs)}" for text in experiment.warnings]
    if low := {name: r for name, r in experiment.highest_r.items() if round(r, 3) < 1}:
        ceilings = listing(f"**{r:.3f}** on {code(name)}" for name, r in low.items())
        found.append(
            "Some inputs tie in the yardstick, as those without any effect do. A measure that "
            f"gives no ties can then reach a mean r of at most {ceilings}. That is the *ceiling* "
            "in the tables by group. Only a measure that ties the same inputs, as Jansen's "
            "estimator does with idle ones, can pass it, and may often win by that alone."
        )
    if "model" in results:
        on_random_points = (results["tau"] == 1).groupby(results["model"]).mean()
        if on_random_points.max() - on_random_points.min() > _UNEVEN_SAMPLERS:
            found.append(
                "The models did not get the samplers equally often, so a gap between samplers may "
                "be one between models. `sizes` and more simulations even that out."
            )
    if count := mismatched(results, experiment).sum():
        found.append(
            f"In {count:,} of the {len(results):,} simulations, the authors' protocol draws other "
            "distributions for Jansen's estimator than for the measures. That lowers r through "
            "no fault of a measure. `protocol: independent` has no such simulations."
        )
    if "model" in results and experiment.against == "jansen":
        found.append(
            "Jansen's estimate has only as many runs as the measures, so it errs too. With "
            "`against: truth`, the yardstick is your models' true indices."
        )
    return found
