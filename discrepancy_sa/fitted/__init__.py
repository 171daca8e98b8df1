"""Measures that fit all inputs at once. None of them is in the paper.

`peeled` takes each input's trend off the output, and is the simplest; start there. `weighted` is a
Gaussian process regression that gives shares of variance. `dependent` gives such shares for inputs
that move together.

A constant that is "set by trial" has no derivation. It was chosen while its measure was tuned:
`weighted` on the ten models of benchmarks/published.py and on tables like those of its tests,
and `peeled` on the paper's metafunction. After changing one, run `make league` and `make designs`.
"""
