"""The cavity equations on a Poisson graph of mean degree c, and what follows in closed form."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class FixedPoint:
    """A root of p1 = 1 - exp(-c p2), p2 = exp(-c (1 - p1)), with p3 = 1 - p1 - p2."""

    c: float
    p1: float
    p2: float
    p3: float

    @property
    def matching_fraction(self) -> float:
        c, p1, p2 = self.c, self.p1, self.p2
        return (1 + p1 - p2 - c * p2 + c * p1 * p2) / 2

    @property
    def core_fraction(self) -> float:
        return self.p3 * (1 - self.c * self.p2)

    @property
    def second_order(self) -> float:
        """(x - 1/2 + exp(-c)/2) / (c² exp(-2c)), with the cancellation done by hand.

        With a = c p2 and u = c p1, the equations turn twice the numerator into
        (1 - (1 + a) exp(-a)) - exp(-c) (exp(u) - 1), and give a = c exp(u - c).
        """
        from scipy.special import exprel, hyp1f1

        a, u = self.c * self.p2, self.c * self.p1
        gain = math.exp(2 * u) * hyp1f1(2, 3, -a) / 2
        loss = math.exp(u) * exprel(u) * exprel(-a)
        return float(gain - loss) / 2


def symmetric_root(c: float) -> FixedPoint:
    """The root with p3 = 0, where p2 = W(c)/c = exp(-W(c))."""
    from scipy.special import lambertw

    w = float(lambertw(c).real)
    return FixedPoint(c, p1=-math.expm1(-w), p2=math.exp(-w), p3=0.0)


def smallest_root(c: float) -> FixedPoint:
    """The root with the smallest p2, which leaves the symmetric one at c = e.

    Three roots in p2 merge there, so we solve for d = c p3 instead. The equations give
    c (1 - p1) = d / (1 - exp(-d)), and then c as a function of d that only rises.
    """
    from scipy.optimize import brentq

    if c <= math.e:
        return symmetric_root(c)
    target = math.log1p((c - math.e) / math.e)
    d = brentq(lambda d: _log_c_over_e(d) - target, 0, 2 * c, xtol=1e-300, maxiter=500)
    p2 = math.exp(d / math.expm1(-d))
    return FixedPoint(c, p1=-math.expm1(-c * p2), p2=p2, p3=min(d / c, 1.0))


def _log_c_over_e(d: float) -> float:
    if d < 0.05:  # the closed form cancels to nothing as d goes to 0
        return d**2 / 24 - d**4 / 960 + d**6 / 36288
    b = -d / math.expm1(-d)
    return math.log(b) + b * math.exp(-d) - 1
