"""Predictors, and the observables that test them."""

import mmbench
from mmbench_theory import observables, predictors


@mmbench.hookimpl
def mmbench_predictors() -> list[mmbench.Predictor]:
    return predictors.PREDICTORS


@mmbench.hookimpl
def mmbench_observables() -> list[mmbench.Observable]:
    return observables.OBSERVABLES
