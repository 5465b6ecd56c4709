"""Controls that a lot or a member passes or fails, and what a pass says about it."""

import contextlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from inspect_plan._arrays import Array, as_array
from inspect_plan._checks import (
    require_count,
    require_finite,
    require_positive,
    require_probability,
)
from inspect_plan.errors import InputError, located
from inspect_plan.probability import Distribution, Truncated, log_normal_interval
from inspect_plan.quality._arguments import checked_distribution
from inspect_plan.quality._density import Density, NothingLeftError, mixture, reweighted

_ROUNDING = 1e-6  # of probabilities that should add up to 1


@dataclass(frozen=True, kw_only=True)
class Screening:
    """What passes a control.

    Attributes
    ----------
    distribution
        Of the property, given a pass.
    probability
        Of a pass.
    """

    distribution: Distribution
    probability: float


@dataclass(frozen=True, kw_only=True)
class Classification(Screening):
    """The lots that a test puts in one grade: their `distribution`, and the `probability` of the grade.

    Attributes
    ----------
    probabilities
        That such a lot truly comes from each class.
    distributions
        Of its mean, if it does.
    """

    probabilities: Mapping[str, float]
    distributions: Mapping[str, Distribution]


@dataclass(frozen=True, kw_only=True)
class SampleMeanRule:
    """A lot passes if the mean of a sample lies between `lower` and `upper`.

    Call it with the lot's true mean for the probability of that: the operating characteristic.

    Parameters
    ----------
    samples
        The number of specimens.
    std
        The normal scatter of one test result about the lot's mean.
    """

    samples: int
    std: float
    lower: float = -math.inf
    upper: float = math.inf

    def __post_init__(self) -> None:
        require_count(1, samples=self.samples)
        require_positive(std=self.std)
        if not self.lower < self.upper:
            raise InputError(f"'lower' ({self.lower:g}) must be below 'upper' ({self.upper:g}).")

    def __call__(self, mean: ArrayLike) -> Array:
        return np.exp(self._log_pass(as_array(mean)))

    def _log_pass(self, mean: Array) -> Array:
        error = self.std / math.sqrt(self.samples)
        return log_normal_interval((self.lower - mean) / error, (self.upper - mean) / error)


@dataclass(frozen=True, kw_only=True)
class ExternalControl:
    """Production counts as regular if at most `allowed` of `checks` independent checks contradict it.

    Call it with the probability of a contradiction in one check, for the probability of that verdict.
    It is also the operating characteristic of a sampling plan by attributes.
    """

    checks: int
    allowed: int

    def __post_init__(self) -> None:
        require_count(1, checks=self.checks)
        require_count(0, int(self.checks) - 1, allowed=self.allowed)

    def __call__(self, contradiction: ArrayLike) -> Array:
        p = as_array(contradiction)
        if p.size:
            require_probability(contradiction=float(p.min()))
            require_probability(contradiction=float(p.max()))
        return as_array(special.betaincc(self.allowed + 1, self.checks - self.allowed, p))

    def irregular_given_pass(self, *, prior: float, regular: float, irregular: float) -> float:
        """The probability that a producer who passed is irregular all the same.

        Parameters
        ----------
        prior
            That probability before the control.
        regular, irregular
            The probability of a contradiction in one check, for each kind of producer.
        """
        require_probability(prior=prior, regular=regular, irregular=irregular)
        bad, good = prior * float(self(irregular)), (1 - prior) * float(self(regular))
        if bad + good == 0:
            raise InputError("no producer passes this control. Check 'regular', 'irregular' and 'allowed'.")
        return bad / (bad + good)


def compliance_control(prior: Distribution, acceptance: Callable[[Array], ArrayLike]) -> Screening:
    """The lots that are accepted: the prior times the probability of acceptance, normalised.

    Parameters
    ----------
    prior
        Of the lots' quality as offered, such as their mean strength or their share of defects.
    acceptance
        The probability of acceptance at an array of qualities: a `SampleMeanRule`, an
        `ExternalControl` or any function. `predictive` turns accepted lot means into single values.
    """
    return _screening(_accepted(checked_distribution("prior", prior), acceptance))


def proof_test(resistance: Distribution, load: float | Distribution) -> Screening:
    """The resistance of a member that has carried a proof load, which may itself be uncertain.

    The test is taken to do no damage, and an uncertain load to be independent of all else.
    """
    resistance = checked_distribution("resistance", resistance)
    if isinstance(load, Distribution) or hasattr(load, "logpdf"):
        return _screening(reweighted("proof test", resistance, checked_distribution("load", load).logcdf))
    require_finite(load=load)
    survives = float(resistance.sf(load))
    if survives == 0:
        raise InputError(f"no member carries a 'load' of {load:g}. Check it against the resistance.")
    return Screening(distribution=Truncated(resistance, lower=load), probability=survives)


def misclassification(
    classes: Mapping[str, Distribution], shares: Mapping[str, float], grade: Callable[[Array], ArrayLike]
) -> Classification:
    """What lots of one grade really are, when the grade is given by a test on a sample.

    Parameters
    ----------
    classes
        The distribution of the lot mean in each true class.
    shares
        The probability of each class before the test. They add up to 1.
    grade
        The probability that a lot of a given mean is put in this grade, such as a `SampleMeanRule`.
    """
    if set(shares) != set(classes):
        raise InputError(f"'shares' must name exactly the classes: {', '.join(classes) or 'none is given'}.")
    require_probability(**{f"shares[{name}]": share for name, share in shares.items()})
    if abs(sum(shares.values()) - 1) > _ROUNDING:
        raise InputError(f"'shares' add up to {sum(shares.values()):g}. Make them add up to 1.")
    graded: dict[str, Density] = {}
    for name, prior in classes.items():
        # A class that never gets the grade has probability zero, and no distribution.
        with located(f"class '{name}'"), contextlib.suppress(NothingLeftError):
            graded[name] = _accepted(checked_distribution("classes", prior), grade)
    joint = {name: shares[name] * math.exp(lots.log_total) for name, lots in graded.items()}
    total = sum(joint.values())
    if total == 0:
        raise InputError("no class ever gets this 'grade'. Check its limits.")
    present = [name for name in graded if joint[name] > 0]
    return Classification(
        distribution=mixture("graded lots", [graded[n] for n in present], [joint[n] for n in present]),
        probability=min(total, 1.0),
        probabilities={name: joint.get(name, 0.0) / total for name in classes},
        distributions=graded,
    )


def _accepted(prior: Distribution, acceptance: Callable[[Array], ArrayLike]) -> Density:
    if isinstance(acceptance, SampleMeanRule):
        return reweighted("accepted lots", prior, acceptance._log_pass)

    def log_pass(quality: Array) -> Array:
        p = np.broadcast_to(as_array(acceptance(quality)), quality.shape)
        wrong = (p < 0) | (p > 1 + _ROUNDING)
        if wrong.any():
            raise InputError(
                f"'acceptance' gives {p[wrong][0]:g} at {quality[wrong][0]:g}. Keep it from 0 to 1."
            )
        return np.log(p)

    return reweighted("accepted lots", prior, log_pass)


def _screening(passed: Density) -> Screening:
    return Screening(distribution=passed, probability=math.exp(min(passed.log_total, 0.0)))
