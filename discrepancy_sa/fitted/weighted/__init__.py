"""The weighted measure: a Gaussian process regression, and the shares of its variance.

Start at `shares`; `second_order` reads pairs from the same fit. `fitting` takes its steps in order:

    outliers      which runs are left out, and which count for less
    crowding      whether an input explains such runs
    points        repeated settings become one point
    bases         orthonormal functions of each input
    steps         where the output jumps, which gives an input one more function
    pilot         the quick regression behind that search
    prior         the prior variance of each function, and the search for the best ones
    kernel        the exact fit, for small tables
    terms         the fit on the kernel's leading terms, for large ones
    straight      the kernel's rival on few runs: a straight line in each input
    learning      the order of the searches, and which points are held out of them
    forecasts     the held-out points' forecasts, in parts

From those forecasts, `significance` gives p-values and `intervals` gives intervals. `effects`
reads each input's curve from the last fit, and `recombining` its values between the runs.
"""
