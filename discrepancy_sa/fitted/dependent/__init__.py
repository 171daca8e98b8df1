"""Shares of variance under the runs' own joint distribution.

Start at `shares`. It asks `subsets` how much of the output each set of inputs predicts.
"""
