"""The classical discrepancies, each as a few coefficients.

With coordinates centred at ½, every one has a kernel of the form

    K(a, b) = h(a) + h(b) − k|a − b| − q·ab,    h(a) = h₀ + h₁a + h₂|a| + h₃a²,

and its square is  (∫∫K)^d − (2/n) Σ_i Π_k ∫K(x_ik, ·) + (1/n²) Σ_ij Π_k K(x_ik, x_jk).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Kernel:
    h: tuple[float, float, float, float]
    k: float
    q: float = 0.0

    def single_integral(self) -> NDArray[np.longdouble]:
        """∫K(a, b) db, as coefficients of 1, a, |a| and a²."""
        h = np.array(self.h, dtype=np.longdouble)
        return h + np.array([self._mean_h() - self.k / 4, 0, 0, -self.k])

    def double_integral(self) -> np.longdouble:
        return 2 * self._mean_h() - np.longdouble(self.k) / 3

    def _mean_h(self) -> np.longdouble:
        return np.longdouble(12 * self.h[0] + 3 * self.h[2] + self.h[3]) / 12


# Beside each, its pair term in the usual coordinates, with δ = |x − x'| and c = |x − ½|.
KERNELS = {
    "symmetric": Kernel((1.0, 0.0, 0.0, 0.0), k=2.0),  # 2(1 − δ)
    "star": Kernel((0.25, -0.5, 0.0, 0.0), k=0.5),  # 1 − max(x, x')
    "l2": Kernel((0.125, 0.0, 0.0, 0.0), k=0.5, q=1.0),  # min(x, x')(1 − max(x, x'))
    "centered": Kernel((0.5, 0.0, 0.5, 0.0), k=0.5),  # 1 + c/2 + c'/2 − δ/2
    "wraparound": Kernel((0.75, 0.0, 0.0, 1.0), k=1.0, q=2.0),  # 3/2 − δ + δ²
    "modified": Kernel((0.75, -0.5, 0.0, 0.0), k=0.5),  # 2 − max(x, x')
    "mixture": Kernel((0.9375, 0.0, -0.25, 0.5), k=0.75, q=1.0),  # 15/8 − c/4 − c'/4 − 3δ/4 + δ²/2
}
