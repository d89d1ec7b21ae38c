"""The matching size for any degree law, after Bordenave, Lelarge and Salez.

With φ the law's generating function, x = (1 - max F)/2 over t in [0, 1], where
F(t) = t φ'(1 - t) + φ(1 - t) + φ(1 - φ'(1 - t)/φ'(1)) - 1.
"""

import numpy as np
from numpy.typing import NDArray

import mmbench

Floats = NDArray[np.float64]


def size_bounds(law: mmbench.DegreeLaw) -> list[float]:
    """Give (1 - F)/2 at each local maximum of F, ascending. The first is the matching size."""
    if law.mean == 0:
        return [0.0]
    # A degree k gives F features as narrow as 1/k.
    ends = np.geomspace(1e-12, 0.01, 300)
    grid = np.unique(np.concatenate((np.linspace(0, 1, 2001), ends, 1 - ends)))
    heights = np.pad(_f(law, grid), 1, constant_values=-np.inf)
    peaks = np.flatnonzero((heights[1:-1] >= heights[:-2]) & (heights[1:-1] >= heights[2:]))
    t = np.pad(grid, 1, mode="edge")
    bounds = np.sort((1 - _climb(law, t[peaks], t[peaks + 2])) / 2)
    # Maxima come in mirror pairs of equal height, which are one bound.
    return [float(bound) for bound in bounds[np.diff(bounds, prepend=-1) > 1e-11]]


def _climb(law: mmbench.DegreeLaw, low: Floats, high: Floats) -> Floats:
    """Search all the brackets at once, dropping a third of each at every step."""
    for _ in range(40):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        rising = _f(law, left) < _f(law, right)
        low, high = np.where(rising, left, low), np.where(rising, high, right)
    return np.maximum(_f(law, low), _f(law, high))


def _f(law: mmbench.DegreeLaw, t: Floats) -> Floats:
    phi, slope = _generating_function(law, 1 - t)
    inner, _ = _generating_function(law, np.maximum(1 - slope / law.mean, 0))
    return t * slope + phi + inner - 1


def _generating_function(law: mmbench.DegreeLaw, s: Floats) -> tuple[Floats, Floats]:
    """Return φ(s) and φ'(s)."""
    if law.probabilities is None:
        phi = np.exp(law.mean * (s - 1))
        return phi, law.mean * phi
    return _power_series(np.array(law.probabilities, np.float64), s)


@mmbench.kernel
def _power_series(probabilities: Floats, s: Floats) -> tuple[Floats, Floats]:
    phi, slope = np.zeros(len(s)), np.zeros(len(s))
    for i in range(len(s)):
        for row in range(len(probabilities)):
            degree, share = probabilities[row, 0], probabilities[row, 1]
            if degree == 0:
                phi[i] += share
                continue
            power = s[i] ** (degree - 1)
            if power < 1e-30:  # degrees ascend, so no later term counts
                break
            phi[i] += share * power * s[i]
            slope[i] += share * power * degree
    return phi, slope
