"""The discrepancies that have a kernel, and the sup-norm.

Start at `kernels`, which puts the paper's formulas in one form, and `direct`, which sums that form.
`fast` gets the same number from the sums of `dominance`, and `averaged` does so for tied values.
"""
