"""Figures, from arrays and labels. Nothing here changes matplotlib's global settings unless asked.

`style` gives them one look. `ranking`, `overview` and `pairs` draw the results for a user's runs.
The other modules draw the benchmark's.
"""
