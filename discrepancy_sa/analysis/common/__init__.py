"""What every step of an analysis uses.

`options` holds the user's choices, and `notes` what the user will be told. `groups` are the user's
own groups of inputs, and `partitions` are sets of rows. `cells` says what a cell's text means, and
`level` is the level of the tests.
"""
