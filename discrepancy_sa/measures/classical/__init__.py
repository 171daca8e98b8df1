"""The discrepancies that have a kernel, and the sup-norm.

Start at `kernels`, and at `direct`, the formula as the paper prints it. `fast` gets the same number
from the sums of `dominance`, and `averaged` does so for tied values.
"""
