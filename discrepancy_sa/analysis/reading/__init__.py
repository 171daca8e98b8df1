"""Opening a table of runs as people save it.

Start at `files`. It hands text to `delimited`, and other files to `workbook` or `binary`. `layout`
finds the header and the runs among the rows, and `values` turns their cells into numbers or labels.
"""

from .files import read_by_line, read_runs

__all__ = ["read_by_line", "read_runs"]
