"""The level of the tests, which scoring, inference and the results all speak of."""

# The chance that any idle input of a table stands out. It is the customary level.
LEVEL = 0.05


def can_reach_level(n_resamples: int) -> bool:
    """Whether so many resamples can give a p-value as low as `LEVEL`."""
    return 1 / (n_resamples + 1) <= LEVEL
