"""Inputs that depend on one another, and outputs that stand among them."""

import re
from collections.abc import Hashable, Iterator

import numpy as np
import pandas as pd

from ..._arrays import Floats
from ...measures.planes import Axis
from ..notes import Kind, Note, notes_on

_MAX_COMPARED, _MAX_FITTED = 500, 40  # inputs, from the top of the ranking
_STRONG_CORRELATION, _NOTABLE_CORRELATION = 0.7, 0.2
_EXPLAINED = 0.6  # of an input's variance, by the others


def dependence_notes(
    all_axes: list[Axis],
    all_names: list[Hashable],
    chosen: bool,
    output: Hashable,
    leading: list[int],
    for_shares: bool,
    drifts: bool,
) -> list[Note]:
    """In a table that `drifts`, any input seems to follow from the others."""
    inputs = sorted(leading[:_MAX_COMPARED])
    axes, names = [all_axes[k] for k in inputs], [all_names[k] for k in inputs]
    ranked = pd.DataFrame(np.array([axis.values for axis in axes]).T).rank().to_numpy()
    ranked = (ranked - ranked.mean(axis=0)) / np.maximum(ranked.std(axis=0), 1e-100)

    suspects = [] if chosen else _namesakes(all_names, output)
    if not (chosen or drifts):
        fitted = set(leading[: min(_MAX_FITTED, len(ranked) // 6)])
        places = [i for i, k in enumerate(inputs) if k in fitted and not axes[i].categorical]
        # Outputs tend to come last, and to be spread unevenly.
        odds = {
            i: 0.5 * i / len(axes) + 2 * (names[i] in suspects) + 8 * _unevenness(axes[i])
            for i in places
        }
        suspects += [names[i] for i in _derived(ranked, odds)]
    notes = notes_on({Kind.PERHAPS_OUTPUTS: dict.fromkeys(suspects)})
    if pairs := [(names[i], names[j], r) for i, j, r in _correlated(axes, ranked, for_shares)]:
        is_strong = any(abs(r) >= _STRONG_CORRELATION for *_, r in pairs)
        may_be_output = is_strong and not (suspects or chosen or drifts)
        values = {"pairs": tuple(pairs), "shares": for_shares, "may_be_output": may_be_output}
        notes.append(Note(Kind.CORRELATED, values=values))
    return notes


def _unevenness(axis: Axis) -> float:
    values = np.sort(axis.values / 2)
    places = (values - values[0]) / (values[-1] - values[0] or 1.0)
    return min(0.15, float(np.abs(places - np.linspace(0, 1, len(values))).max()))


def _namesakes(names: list[Hashable], output: Hashable) -> list[Hashable]:
    """Named as the output is but for a number, unless most inputs are."""
    stem, *stems = (re.sub(r"[\W_]*\d+\W*$", "", str(name)) for name in (output, *names))
    alike = [name for name, own in zip(names, stems, strict=True) if own == stem]
    return alike if stem != str(output) and len(names) - len(alike) > 1 and stem else []


def _derived(ranked: Floats, odds: dict[int, float]) -> Iterator[int]:
    """Of the inputs with log `odds`, those that follow from several others by polynomials."""
    places = list(odds)
    m = 3 if len(ranked) > 15 * len(places) else 1
    draws = {i: len(np.unique(ranked[:, i])) for i in places}  # repeats are no new evidence
    while (d := len(places)) > 2:
        terms = (ranked[:, places, None] ** np.arange(1, m + 1)).reshape(len(ranked), -1)
        gram, own = np.cov(terms.T, bias=True) + 1e-6 * np.eye(d * m), np.arange(d)
        inverse, gram = np.linalg.inv(gram).reshape(d, m, d, m), gram.reshape(d, m, d, m)
        n = np.array([draws[i] for i in places])
        freedom = np.maximum(n - d * m, 0.01)
        # The variance that all the others leave, and that the best of them leaves alone.
        left = np.linalg.inv(inverse[own, :, own])[:, 0, 0] * n / freedom
        by_one = (gram[..., 0] * np.linalg.solve(gram[own, :, own], gram[..., 0])).sum(axis=1)
        alone = 1 - (by_one * (1 - np.eye(d))).max(axis=0)
        is_clear = -np.log(left) * freedom > 8 * np.sqrt(d * m)
        if not (found := is_clear & (left < np.minimum(1 - _EXPLAINED, 0.8 * alone))).any():
            return
        merits = [odds[i] for i in places] - np.log(left)
        yield places.pop(int(np.argmax(np.where(found, merits, -np.inf))))


def _correlated(axes: list[Axis], ranked: Floats, strict: bool) -> Iterator[tuple[int, int, float]]:
    """Spearman's correlation between numbers; for categories, the like share of variance."""
    n = len(ranked)
    strengths = ranked.T @ ranked / n
    if strict:  # one input may also follow the other's distance from its middle
        bent = (ranked**2 - 1) / np.maximum((ranked**2).std(axis=0), 0.5)
        curved = np.abs(bent.T @ ranked / n)
        curved = np.maximum(curved, curved.T)
        strengths = np.where(curved > np.abs(strengths), curved, strengths)
    labelled = [i for i, axis in enumerate(axes) if axis.categorical]
    for i in labelled:
        for j, other in enumerate(axes):
            strengths[i, j] = strengths[j, i] = (
                _association(axes[i].values, other.values)
                if other.categorical
                else _correlation_ratio(axes[i].values, ranked[:, j])
            )
    # With few runs and many inputs, some pair is strongly correlated by luck alone.
    luck = np.tanh(np.sqrt(2 * np.log(10 * len(axes) ** 2) / (n - 3)))
    least = max(_NOTABLE_CORRELATION, 1.15 * luck) if strict else max(_STRONG_CORRELATION, luck)
    found = np.argwhere(np.triu(np.abs(strengths) >= least, 1))
    for i, j in sorted(found.tolist(), key=lambda pair: -abs(strengths[tuple(pair)])):
        yield i, j, float(strengths[i, j])


def _correlation_ratio(levels: Floats, standardised: Floats) -> float:
    """The root of the variance that levels explain, less what any grouping would explain."""
    _, codes, counts = np.unique(levels, return_inverse=True, return_counts=True)
    n, explained = len(codes), (np.bincount(codes, standardised) ** 2 / counts).sum() / len(codes)
    if 2 * len(counts) > n:
        return 0.0
    return float(np.sqrt(max(0.0, 1 - (1 - explained) * (n - 1) / (n - len(counts)))))


def _association(a: Floats, b: Floats) -> float:
    """Cramér's V between two categorical columns, less its value by chance."""
    a_codes, b_codes = (np.unique(levels, return_inverse=True)[1] for levels in (a, b))
    a_counts, b_counts, n = np.bincount(a_codes), np.bincount(b_codes), len(a)
    rows, columns = len(a_counts), len(b_counts)
    if min(rows, columns) < 2 or 2 * max(rows, columns) > n:
        return 0.0
    cells, counts = np.unique(a_codes * columns + b_codes, return_counts=True)
    phi2 = (counts**2 / (a_counts[cells // columns] * b_counts[cells % columns])).sum() - 1
    chance = (rows - 1) * (columns - 1) / (n - 1)
    return float(np.sqrt(max(0.0, phi2 - chance) / (min(rows, columns) - 1 - chance)))
