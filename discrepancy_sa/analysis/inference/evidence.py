"""The p-values that a test gives, and how those of several tests are put together."""

from typing import NamedTuple

import numpy as np

from ..._arrays import Floats


class Evidence(NamedTuple):
    """For each input, the p-values of the hypothesis that it has no influence."""

    p_values: Floats
    adjusted: Floats  # for the number of inputs; an input stands out if this is at most `LEVEL`
    # The adjusted ones again, but fit to be compared with the far smaller level of many outputs.
    tail: Floats

    @classmethod
    def withheld(cls, n_inputs: int) -> "Evidence":
        """Return NaN for every p-value, as when no test is valid."""
        return cls(*np.full((3, n_inputs), np.nan))


def bonferroni(p_values: Floats) -> Evidence:
    """Adjust p-values for their number by Bonferroni's bound, valid under any dependence."""
    adjusted = len(p_values) * p_values
    return Evidence(p_values, adjusted, adjusted)


def combined(parts: list[tuple[list[int], Evidence]], n_inputs: int, least: float) -> Evidence:
    """Merge the p-values of several tests, each given with the inputs that it covers.

    Each test adjusted for its own inputs only, so Bonferroni's bound is taken across the tests. An
    input that is in several gets the least of its p-values, times their number. No p-value
    is below `least`.
    """
    p_values, adjusted, tail = np.ones((3, n_inputs))
    times_tested = np.zeros(n_inputs)
    for inputs, part in parts:
        times_tested[inputs] += 1
        p_values[inputs] = np.minimum(p_values[inputs], part.p_values)
        adjusted[inputs] = np.minimum(adjusted[inputs], len(parts) * part.adjusted)
        tail[inputs] = np.minimum(tail[inputs], len(parts) * part.tail)
    p_values = np.clip(p_values * np.maximum(times_tested, 1), least, 1)
    return Evidence(p_values, np.clip(adjusted, p_values, 1), tail)


def of_groups(evidence: Evidence, groups: list[list[int]]) -> Evidence:
    """Convert the inputs' p-values to their groups', so that a group stands out if a member does.

    Its p-value is the least of theirs times their number, which is Bonferroni's bound again. The
    adjusted p-value is a bound too, so the lower of the two serves.
    """
    if len(groups) == len(evidence.p_values):
        return evidence
    least, adjusted, tail = (np.array([row[group].min() for group in groups]) for row in evidence)
    within_group = np.minimum(least * [len(group) for group in groups], adjusted)
    return Evidence(np.maximum(least, within_group), adjusted, tail)
