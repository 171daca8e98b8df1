"""The discrepancies that have a kernel, and the sup-norm."""
