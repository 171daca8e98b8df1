"""Measures that fit all inputs at once.

`peeled` and `pairs` rest on an additive model: `binning` prepares it and `trends` fits it.

`weighted` is a Gaussian process regression, and `second_order` reads pairs from the same fit.
`fitting` takes its steps in order:

    outliers      which runs are left out, and which count for less
    crowding      whether an input explains such runs
    points        repeated settings become one point
    bases         orthonormal functions of each input
    prior         the prior variance of each function, and the search for the best ones
    kernel        the exact fit, for small tables
    terms         the fit on the kernel's leading terms, for large ones
    learning      the order of the searches, and which points are held out of them
    forecasts     the held-out points' forecasts, in parts

From those forecasts, `significance` gives p-values and `intervals` gives intervals.

A constant that is "set by trial" has no derivation. It was chosen while its measure was tuned:
`weighted` on the ten models of benchmarks/published.py and on tables like those of its tests,
and `peeled` on the paper's metafunction. After changing one, run `make league` and `make designs`.
"""
