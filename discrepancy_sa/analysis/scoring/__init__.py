"""From screened runs to a score for each input, or for each pair.

Start at `scores`. `scales` puts the runs in the unit square. The rest serve the weighted measure:
`flags` prepares its inputs, `effects` and `fixing` read its fit, and `tails` and `fit_notes` say
how far to trust it. `cases` chooses what a fit of dependent inputs is judged on.
"""
