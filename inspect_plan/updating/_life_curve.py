"""β(t) of any model that gives each sample a life."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtri

from inspect_plan._arrays import Array, as_array
from inspect_plan.errors import NoAnswerError
from inspect_plan.probability import log_normal_pdf
from inspect_plan.reliability.sampling import (
    Draws,
    Mixture,
    NothingFoundError,
    combine,
    fit_proposal,
    standard_error,
)

#: The lives (n,) at points (n, d) of standard normal space.
Lives = Callable[[Array], Array]

_FIRST_POINTS, _MOST_POINTS = 256, 8192  # in each replicate
_BETA_ERROR = 0.005
_TIMES_FITTED = 2.0  # a proposal serves times within this factor of its own
_MOST_FITS = 12
_MOST_UNDEFINED = 0.01  # of the smallest probability of failure


@dataclass(frozen=True, kw_only=True)
class LifeCurve:
    """The probability of failure by each time, and β with its standard error (NaN where pf is 0 or 1)."""

    pf: Array
    beta: Array
    error: Array


def _margin(lives: Lives, time: float, side: int, u: Array) -> tuple[None, Array]:
    with np.errstate(divide="ignore"):
        return None, side * np.log(lives(u) / time)


def failure_proposal(lives: Lives, dimension: int, times: Array, seed: int) -> Mixture:
    """One proposal for the failures by each of these times above zero, or for the survivors if rarer."""
    count = int(np.ceil(np.log(times.max() / times.min()) / np.log(_TIMES_FITTED) - 1e-9)) + 1
    fitted = np.geomspace(times.max(), times.min(), min(count, _MOST_FITS))
    late = fitted > _TIMES_FITTED * lives(np.zeros((1, dimension)))[0]
    proposals = []
    for side, ever_rarer in ((1, fitted[~late]), (-1, fitted[late][::-1])):
        fit = None
        for time in ever_rarer:
            try:
                fit = fit_proposal(partial(_margin, lives, time, side), dimension, seed=seed, start=fit)
            except NothingFoundError:
                break
            proposals.append(fit.proposal)
    return combine(proposals) if proposals else Mixture.prior(dimension)


def life_curve(lives: Lives, proposal: Mixture, times: Array, seed: int) -> LifeCurve:
    """Sample until every β has a standard error of 0.005, or the budget is spent."""
    draws, drawn, undefined = Draws(proposal, seed=seed), 0, 0.0
    failed, safe = np.zeros((2, draws.replicates, len(times)))
    while True:
        for u, log_weight in draws.blocks(max(drawn, _FIRST_POINTS)):
            life, weight = lives(u.reshape(-1, proposal.dimension)).reshape(u.shape[:2]), np.exp(log_weight)
            undefined += weight[np.isnan(life)].sum()
            for k, time in enumerate(times):
                failed[:, k] += (weight * (life <= time)).sum(axis=1)
                safe[:, k] += (weight * (life > time)).sum(axis=1)
            drawn += u.shape[1]
        if undefined > _MOST_UNDEFINED * failed.sum(axis=0).min():
            raise NoAnswerError(
                "the model is undefined for too many samples. "
                "Truncate the variables that must stay above zero, such as an exponent or a thickness."
            )
        # The rarer side has the smaller error, and keeps pf within 0 and 1.
        likely = failed.sum(axis=0) > safe.sum(axis=0)
        rarer = np.where(likely, safe, failed) / drawn
        share = rarer.mean(axis=0)
        beta = as_array(np.where(likely, 1, -1) * ndtri(share))
        with np.errstate(invalid="ignore"):
            error = as_array(standard_error(rarer) / np.exp(log_normal_pdf(beta)))
        if drawn >= _MOST_POINTS or not (error > _BETA_ERROR).any():
            return LifeCurve(pf=np.where(likely, 1 - share, share), beta=beta, error=error)
