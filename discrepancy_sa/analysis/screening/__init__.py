"""From any table to `Runs`: its columns as numbers, without IDs or missing values.

`arguments` makes a `Table` of what the user passed, and `runs` screens it; start there. On the way,
`pairing` and `joining` match the rows of X and y, and `conversion` turns each column into floats.
`distributions` interprets the user's word on how the inputs were drawn.
"""
