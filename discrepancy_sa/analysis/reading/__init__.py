"""Opening a table of runs as people save it.

Start at `files`. It hands text to `delimited`, and other files to `workbook` or `binary`. `layout`
finds the header and the runs among the rows. `converting` makes the DataFrame, by the rule in
`values` for what a column of cells holds.
"""

from .files import read_by_line, read_runs, sheets_of

__all__ = ["read_by_line", "read_runs", "sheets_of"]
