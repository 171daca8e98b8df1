"""The effects in the user's own units and words: as a table, and as a sentence."""

from collections.abc import Hashable
from math import ceil, floor, log10
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Floats
from .effects import Direction, Effect
from .excerpt import Excerpt

# Numbers are written to this many digits of the span that they are meant to show.
_DIGITS = 2
_FLOAT_DIGITS = 17  # enough to tell any two floats apart


def effects_table(excerpt: Excerpt, effects: list[Effect]) -> pd.DataFrame:
    """Return the effects as one table, with the columns input, value and output."""
    names, values = [], []
    for k, (name, effect) in enumerate(zip(excerpt.names, effects, strict=True)):
        names += [name] * len(effect.values)
        values += own_values(excerpt, k, effect.values)
    outputs = np.concatenate([effect.outputs for effect in effects])
    return pd.DataFrame({"input": names, "value": values, "output": outputs})


def own_values(excerpt: Excerpt, k: int, values: Floats) -> list[Any]:
    """Return input k's values as the user wrote them: labels, dates, durations or numbers."""
    if levels := excerpt.levels[k]:
        return [levels[int(value)] for value in values]
    if excerpt.origins and (origin := excerpt.origins[k]) is not None:
        return list(origin + pd.to_timedelta(values, unit="s"))
    return values.tolist()


def swing_in_words(swing: float, is_rate: bool, n_runs: int | None = None) -> str:
    """Return a swing as the table prints it: to three digits, or a rate as a percentage."""
    if is_rate:
        return _percent(swing, n_runs)
    return _number(swing, swing / 10)  # three digits, as the scores beside it have


def effect_in_words(
    excerpt: Excerpt,
    k: int,
    effect: Effect,
    direction: Direction,
    output: Hashable,
    mean: float,
    n_runs: int | None = None,
) -> str:
    """Return a sentence on how the output goes with input k. `mean` is that of all runs."""
    name, outputs, last = excerpt.names[k], effect.outputs, len(effect.values) - 1
    lowest, highest = int(outputs.argmin()), int(outputs.argmax())
    span = effect.values[last] - effect.values[0]
    values = [_value(one, span) for one in own_values(excerpt, k, effect.values)]

    if excerpt.has_yes_or_no_output:
        yes = repr(excerpt.output_levels[1]) if excerpt.output_levels else "true"
        if direction != Direction.BOTH and direction != Direction.LEVELS:
            highest = last if direction == Direction.RISES else 0
        if direction == Direction.LEVELS or excerpt.levels[k]:
            where = f"with {name} at {values[highest]}"
        elif highest in (0, last):
            where = f"with the {'highest' if highest else 'lowest'} {name}"
        else:
            where = f"with {name} near {values[highest]}"
        about = "" if effect.is_from_slices else "about "
        rates, overall = [about + _percent(one, n_runs) for one in outputs], _percent(mean, n_runs)
        found = f"{rates[highest]} of the runs {where}"
        if direction == Direction.BOTH and not excerpt.levels[k] and min(outputs[[0, last]]) > mean:
            found = f"{rates[0]} of the runs with the lowest {name}"
            found += f" and {rates[last]} of those with the highest"
        return f"{output} is {yes} in {found}, against {overall} of all."

    means = [_number(one, effect.swing) for one in outputs]
    if direction in (Direction.RISES, Direction.FALLS):
        return (
            f"On average, {output} {direction} from {means[0]} to {means[last]} "
            f"as {name} goes from {values[0]} to {values[last]}."
        )
    how = "rises and falls with" if direction == Direction.BOTH else "depends on"
    return (
        f"On average, {output} {how} {name}: it is lowest ({means[lowest]}) where {name} is "
        f"{values[lowest]}, and highest ({means[highest]}) where it is {values[highest]}."
    )


def _value(value: Any, span: float) -> str:
    """Return an input's value as text: a label in quotes, a date, a duration or a number."""
    if isinstance(value, str):
        return repr(value)
    if isinstance(value, pd.Timedelta):
        return str(value).removeprefix("0 days ")
    if isinstance(value, pd.Timestamp):
        return str(value.date() if value == value.normalize() else value)
    return _number(value, span, is_exact=value % 1 == 0)


def _number(value: float, span: float, is_exact: bool = False) -> str:
    """Format a number with the digits that show a change of `span`; or all, if `is_exact`."""
    if not value or not span or not np.isfinite(span):
        return f"{value:g}"
    magnitude = floor(log10(abs(value)))
    digits = magnitude + 1 if is_exact else magnitude - floor(log10(span)) + _DIGITS
    rounded = float(f"{value:.{int(np.clip(digits, _DIGITS, _FLOAT_DIGITS))}g}")
    return f"{rounded:,.{max(digits, 9)}g}"


def _percent(rate: float, n_runs: int | None) -> str:
    """Format a rate as a percentage. Near 0% or 100% it gets the decimals that `n_runs` show."""
    gap = 100 * min(rate, 1 - rate)
    decimals = 1 - floor(log10(gap)) if 0 < gap < 1 else 0
    if n_runs:
        decimals = min(decimals, max(0, ceil(log10(n_runs / 100))))
    return np.format_float_positional(100 * rate, decimals, trim="-") + "%"
