"""From screened runs to a score for each input, or for each pair.

Start at `scores`. `scales` puts the runs in the unit square, and `fit_notes` says how far to trust
a fit.
"""
