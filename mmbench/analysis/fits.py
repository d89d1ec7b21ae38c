"""Curves fitted across cells."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from mmbench.analysis.estimates import Estimate

TAIL = 0.05


@dataclass(frozen=True)
class Transition:
    """P(x) = Φ((x - midpoint) / width), or its mirror image if the proportion falls."""

    midpoint: Estimate
    width: Estimate


def fit_transition(x: Sequence[float], proportions: Sequence[Estimate]) -> Transition | None:
    """Fit by maximum likelihood. Gives None unless the data pass through 1/2 gradually."""
    p = np.array([estimate.value for estimate in proportions])
    counts = np.array([estimate.samples or 0 for estimate in proportions])
    if np.count_nonzero((p > 0) & (p < 1)) < 2 or not p.min() < 0.5 < p.max():
        return None
    # A skewed curve's tails would drag the midpoint, so they are left out where enough remains.
    central = (p > TAIL) & (p < 1 - TAIL)
    kept = central if central.sum() >= 3 else np.ones(len(p), bool)
    places, p, counts = np.array(x)[kept], p[kept], counts[kept]
    centre, scale = float(places.mean()), float(places.std())
    design = np.column_stack((np.ones(len(p)), (places - centre) / scale))
    coefficients = np.zeros(2)
    for _ in range(100):  # Fisher scoring
        score = np.clip(design @ coefficients, -7, 7)
        fitted = special.ndtr(score)
        density = np.exp(-score * score / 2) / math.sqrt(2 * math.pi)
        precision = counts / (fitted * (1 - fitted))
        covariance = np.linalg.pinv(design.T @ (design * (precision * density**2)[:, None]))
        step = covariance @ design.T @ (precision * density * (p - fitted))
        coefficients += step
        if np.abs(step).max() < 1e-8:
            break
    intercept, slope = coefficients.tolist()
    if np.abs(step).max() >= 1e-8 or slope == 0:
        return None
    # Where the curve is not quite a normal one, the misfit widens the errors.
    covariance *= max(1.0, float(precision @ (p - fitted) ** 2) / max(len(p) - 2, 1))

    def estimate(value: float, gradient: list[float]) -> Estimate:
        error = scale * math.sqrt(np.array(gradient) @ covariance @ np.array(gradient))
        censored = any(each.censored for each in proportions)
        return Estimate(value, error, "fit", int(counts.min()), censored=censored)

    return Transition(
        estimate(centre - scale * intercept / slope, [-1 / slope, intercept / slope**2]),
        estimate(scale / abs(slope), [0, 1 / slope**2]),
    )


def fit_exponent(x: Sequence[float], y: Sequence[Estimate]) -> Estimate | None:
    """Fit y = a x^k and give k. Without errors on y, the scatter gives the error of k."""
    points = [(a, b) for a, b in zip(x, y, strict=True) if a > 0 and 0 < b.value < math.inf]
    if len({a for a, _ in points}) < 2:
        return None
    log_x = np.log([a for a, _ in points])
    log_y = np.log([b.value for _, b in points])
    relative = np.array([b.error / b.value for _, b in points])
    weighted = bool(relative.all())
    weights = 1 / relative if weighted else np.ones(len(points))
    line, covariance = np.polyfit(log_x, log_y, 1, w=weights, cov="unscaled")
    misfit = float(np.sum((weights * (log_y - np.polyval(line, log_x))) ** 2))
    scatter = misfit / max(len(points) - 2, 1) if len(points) > 2 else 0.0
    error = math.sqrt(covariance[0, 0] * (max(scatter, 1) if weighted else scatter))
    samples = min((b.samples for _, b in points if b.samples is not None), default=None)
    return Estimate(float(line[0]), error, "fit", samples, censored=any(b.censored for b in y))
