"""From any table to `Runs`: its columns as numbers, without IDs or missing values.

`arguments` makes a `Table` of what the user passed, and `runs` screens it; start there.
`distributions` interprets the user's word on how the inputs were drawn.
"""
