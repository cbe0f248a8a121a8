"""Cohen's distribution for a mean claim of 1."""

import numpy as np
from scipy.stats import rv_continuous

from ..checks import Floats, Mask


class _Cohen(rv_continuous):
    def _argcheck(self, ratio: Floats) -> Mask:
        return (ratio > 0) & (ratio < 1)

    def _sf(self, z: Floats, ratio: Floats) -> Floats:
        decay = np.exp(-(1 - ratio) * z)
        return ratio * (1 - ratio) * decay / (1 - ratio**2 * decay)

    def _cdf(self, z: Floats, ratio: Floats) -> Floats:
        return 1 - self._sf(z, ratio)

    def _pdf(self, z: Floats, ratio: Floats) -> Floats:
        return (1 - ratio) * self._sf(z, ratio) / (1 - ratio**2 * np.exp(-(1 - ratio) * z))

    def _isf(self, q: Floats, ratio: Floats) -> Floats:
        return np.maximum(np.log(ratio * (1 - ratio) / q + ratio**2), 0) / (1 - ratio)

    def _ppf(self, p: Floats, ratio: Floats) -> Floats:
        return self._isf(1 - p, ratio)

    def _stats(self, ratio: Floats) -> tuple[Floats, None, None, None]:
        return -np.log1p(-(ratio**2)) / ratio, None, None, None


# scipy puts no mass on the end of a support, so ours starts a hair below the atom.
cohen = _Cohen(a=-1e-200, name="cohen")
