"""The peeled measure, which rests on an additive model.

`binning` prepares that model and `trends` fits it. `scores` is the measure; start there. `pairs`
seeks interactions in what the trends leave.
"""
