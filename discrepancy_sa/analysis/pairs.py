"""Interactions: the shape in a projection (x_i, x_j, y) that its two planes do not explain."""

from collections.abc import Hashable, Sequence
from typing import Any

from .._options import require_choice
from ..measures.catalogue import find_measure
from .common.options import Options
from .pipeline import Pipeline
from .results.interactions import Interactions
from .screening.arguments import to_table


def interactions(
    X: Any,
    y: Any,
    *,
    measure: str = "peeled",
    inputs: Sequence[Hashable] | None = None,
    drop_missing: bool = False,
    missing: Sequence[object] = (),
    design: str | None = None,
    units: Hashable | None = None,
) -> Interactions:
    """Find pairs of inputs that act on the output together.

    A pair's score is the share of the output's variance that the two give only together: their
    second-order Sobol' index.

    Parameters
    ----------
    X, y
        As in `analyze`, with from 2 to 300 inputs.
    measure : {"peeled", "weighted"}
        "peeled" takes each input's own trend off y, and seeks products in what is left. It is
        quick, but its scores run low: about half of the index at a few hundred runs. "weighted"
        reads the index from that measure's fit. It is accurate, and takes up to 100 inputs.
    inputs, drop_missing, missing, design, units
        As in `analyze`.

    Returns
    -------
    Interactions
        A score and a p-value for each pair, and which pairs are flagged.

    Examples
    --------
    >>> import discrepancy_sa as dsa
    >>> X = dsa.samplers.sample(128, 3)
    >>> dsa.interactions(X, dsa.models.ishigami(X), measure="weighted").summary
    'Acting together: x1 with x3.'
    """
    require_choice(measure, ("peeled", "weighted"), "measure")
    options = Options(
        measure=find_measure(measure),
        inputs_chosen=inputs is not None,
        drop_missing=drop_missing,
        design=design,
        units=units,
        n_jobs=1,
    )
    table = to_table(X, y, inputs, missing, many=False, units=units)
    return Pipeline(table, options).find_pairs(table.outputs[0])
