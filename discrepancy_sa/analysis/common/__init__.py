"""What every step of an analysis uses.

`options` holds the user's choices, and `notes` what the user will be told. `groups` are the user's
own groups of inputs, and `partitions` are sets of rows. `cells` says what a cell's text means, and
`level` holds the significance level. `marks` are what `run_model` records in a table, and `lines`
lets an error name a file's line.
"""
