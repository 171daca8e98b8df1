"""The significance level, which scoring, inference and the results share."""

LEVEL = 0.05  # the accepted chance that any input without an effect stands out, as is customary


def can_reach_level(n_resamples: int) -> bool:
    """Tell whether `n_resamples` are enough to give a p-value as low as `LEVEL`."""
    return 1 / (n_resamples + 1) <= LEVEL
