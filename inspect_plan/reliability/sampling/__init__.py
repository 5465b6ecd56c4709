"""Probabilities by sampling, each with a standard error.

`sample_events` answers for formulas of events, and `answer` for any `Question`. To weight one set of
points for many questions::

    posterior = fit_proposal(lambda u: (log_likelihood(u), None), d)
    failure = fit_proposal(lambda u: (log_likelihood(u), margin(u)), d, start=posterior)
    draws = Draws(combine([posterior.proposal, failure.proposal]), seed=0)
    u, log_weight = draws.take(1024)  # (replicates, 1024, d) and (replicates, 1024)
"""

from inspect_plan.reliability.sampling._adapt import fit_gaussian
from inspect_plan.reliability.sampling._answer import SAMPLING_METHODS, NoFailureError, answer, check_sampling
from inspect_plan.reliability.sampling._draws import Draws, standard_error
from inspect_plan.reliability.sampling._events import EventModel, FailedPoints, sample_events
from inspect_plan.reliability.sampling._fit import NothingFoundError, fit_proposal
from inspect_plan.reliability.sampling._gaussian import Gaussian
from inspect_plan.reliability.sampling._importance import fit_posterior
from inspect_plan.reliability.sampling._mixture import Mixture, combine
from inspect_plan.reliability.sampling._question import Outcome, Question
from inspect_plan.reliability.sampling._refine import Fit
from inspect_plan.reliability.sampling._tally import Estimate
from inspect_plan.reliability.sampling._target import effective_count, relative_weights, resample

__all__ = [
    "SAMPLING_METHODS",
    "Draws",
    "Estimate",
    "EventModel",
    "FailedPoints",
    "Fit",
    "Gaussian",
    "Mixture",
    "NoFailureError",
    "NothingFoundError",
    "Outcome",
    "Question",
    "answer",
    "check_sampling",
    "combine",
    "effective_count",
    "fit_gaussian",
    "fit_posterior",
    "fit_proposal",
    "relative_weights",
    "resample",
    "sample_events",
    "standard_error",
]
