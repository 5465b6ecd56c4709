"""What a few local observations say about a parameter, and about the next value."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from inspect_plan._arrays import Array, as_array
from inspect_plan._checks import LARGEST_NUMBER, require_positive
from inspect_plan.errors import InputError
from inspect_plan.probability import Distribution, Normal, as_distribution, log_normal_pdf
from inspect_plan.quality._arguments import checked_distribution
from inspect_plan.quality._density import Density, log_mixture, quantile_nodes, reweighted

_REACH = 10.0  # of the integral over the mean, in standard normal space: it leaves out 1e-23
_MOST_MEANS = 4000


@dataclass(frozen=True, kw_only=True)
class Investigation:
    """The outcome of `prior_investigation`.

    Attributes
    ----------
    posterior
        Of the local mean.
    predictive
        Of one more local value: the variable for a reliability analysis.
    """

    posterior: Distribution
    predictive: Distribution


def posterior(prior: Distribution, log_likelihood: Callable[[Array], ArrayLike]) -> Distribution:
    """The distribution of any one parameter after an observation.

    Parameters
    ----------
    prior
        The parameter's distribution before it.
    log_likelihood
        Takes an array of the parameter's values, and gives ln P(observation | value) for each.
    """
    return reweighted("posterior", checked_distribution("prior", prior), log_likelihood)


def predictive(mean: Distribution, *, std: float) -> Distribution:
    """The distribution of one value that scatters normally, by `std`, about an uncertain `mean`."""
    require_positive(std=std)
    mean = checked_distribution("mean", mean)
    if isinstance(mean, Normal):
        return Normal(mean=mean.mean, std=math.hypot(mean.std, std))
    return _averaged(mean, Normal(mean=0, std=std), lambda _: std, log_normal_pdf)


def prior_investigation(
    observations: ArrayLike, *, std: float | None = None, prior: Distribution | None = None
) -> Investigation:
    """Learn a local mean from independent normal observations, such as tests of samples from a site.

    For a lognormal property, pass the logarithms and write ``exp(X)`` in the limit state.

    Parameters
    ----------
    observations
        The values that were measured.
    std
        Their scatter about the local mean. Without it, the scatter is learnt from them too (with the
        prior 1/σ), which gives the wider tails of Student's t.
    prior
        Of the local mean, from other sites. Without it, the observations alone speak.
    """
    values = _checked_observations(observations)
    count, average = values.size, float(values.mean())
    prior = None if prior is None else checked_distribution("prior", prior)
    if std is None:
        return _with_unknown_scatter(values, prior)
    require_positive(std=std)
    mean: Distribution = Normal(mean=average, std=std / math.sqrt(count))
    if isinstance(prior, Normal):
        trust = prior.std**2 / (prior.std**2 + mean.std**2)
        mean = Normal(mean=prior.mean + trust * (average - prior.mean), std=math.sqrt(trust) * mean.std)
    elif prior is not None:
        mean = posterior(prior, mean.logpdf)
    return Investigation(posterior=mean, predictive=predictive(mean, std=std))


def _checked_observations(observations: ArrayLike) -> Array:
    try:
        values = as_array(observations)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or values.size == 0 or not (np.abs(values) < LARGEST_NUMBER).all():
        raise InputError("'observations' must be a list of one finite number or more. Leave out the gaps.")
    return values


def _with_unknown_scatter(values: Array, prior: Distribution | None) -> Investigation:
    from scipy import stats

    if np.ptp(values) == 0:
        raise InputError("'observations' show no scatter. Give two different values or more, or give 'std'.")
    count, average, scatter = values.size, float(values.mean()), float(values.std(ddof=1))
    mean = as_distribution(stats.t(count - 1, average, scatter / math.sqrt(count)))
    if prior is None:
        value = stats.t(count - 1, average, scatter * math.sqrt(1 + 1 / count))
        return Investigation(posterior=mean, predictive=as_distribution(value))
    mean = posterior(prior, mean.logpdf)

    # Given the mean, one more value follows Student's t with one more degree of freedom.
    def scale(means: Array) -> Array:
        return as_array(np.hypot(float(values.std()), means - average))

    def log_kernel(z: Array) -> Array:
        return as_array(-(count + 1) / 2 * np.log1p(z * z / count))

    spread = as_distribution(stats.t(count, 0, scatter))
    return Investigation(posterior=mean, predictive=_averaged(mean, spread, scale, log_kernel))


def _averaged(
    mean: Distribution,
    spread: Distribution,
    scale: Callable[[Array], Array | float],
    log_kernel: Callable[[Array], Array],
) -> Distribution:
    """The kernel, centred on the mean and averaged over it. `spread` is a typical kernel, centred on 0."""
    # The trapezoidal rule converges faster than any power once its steps are shorter than the kernel.
    coarse = mean.from_standard(np.linspace(-7.0, 7.0, 57))
    widest = float(np.max(np.diff(coarse) / scale(coarse[1:]))) / 0.25
    count = math.ceil(2 * _REACH * max(5.0, 1.5 * widest))
    if count > _MOST_MEANS:
        raise InputError(
            "'std' is too small beside the range of the mean to be integrated. "
            "Give the mean and the scatter to the engine as two variables, and add them there."
        )
    u = np.linspace(-_REACH, _REACH, count + 1)
    means = mean.from_standard(u)
    scales = scale(means)
    log_weights = special.log_softmax(-u * u / 2) - np.log(scales)
    log_density = log_mixture(lambda x: log_weights + log_kernel((x - means) / scales), means.size)
    offsets = quantile_nodes(spread)
    nodes = np.concatenate([means[0] + offsets[offsets < 0], means, means[-1] + offsets[offsets > 0]])
    return Density("predictive distribution", log_density, np.unique(nodes))
