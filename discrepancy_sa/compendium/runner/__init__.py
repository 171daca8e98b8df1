"""Running notebooks without a browser. Start at `rebuild.py`.

It has `schedule.py` decide whose turn it is, and `execution.py` run each notebook in a kernel of
`kernels.py`. `outputs.py` then cleans the outputs for storing.
"""
