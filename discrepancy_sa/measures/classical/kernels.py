"""The classical discrepancies, each as a few coefficients.

With coordinates centred at ½, every one has a kernel of the form

    K(a, b) = h(a) + h(b) − k|a − b| − q·ab,    h(a) = h₀ + h₁a + h₂|a| + h₃a²,

and its square is  (∫∫K)^d − (2/n) Σ_i Π_k ∫K(x_ik, ·) + (1/n²) Σ_ij Π_k K(x_ik, x_jk).
"""

from typing import NamedTuple


class Kernel(NamedTuple):
    h: tuple[float, float, float, float]
    k: float
    q: float = 0.0
