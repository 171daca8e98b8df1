"""What a `Workspace` is made of: where a notebook's files go, and how they are written.

`folders.py` finds the folder, and `sources.py` reads from a notebook's code which files it uses.
`ledger.py` keeps two studies out of one folder, and `kept_code.py` absolute paths out of records.
`pictures.py` writes a figure, and `notices.py` tells the user where it went.
"""

CAPTION_KEY = "Description"  # the PNG standard's keyword under which a figure keeps its caption
