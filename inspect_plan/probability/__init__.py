"""Distributions, the map to standard normal space, the multinormal integral and expressions."""

from typing import TYPE_CHECKING

from inspect_plan._lazy import lazy_exports

if TYPE_CHECKING:
    from inspect_plan.probability._distribution import Distribution as Distribution
    from inspect_plan.probability._expression import Expression as Expression
    from inspect_plan.probability._families import Beta as Beta
    from inspect_plan.probability._families import Exponential as Exponential
    from inspect_plan.probability._families import Gamma as Gamma
    from inspect_plan.probability._families import Gumbel as Gumbel
    from inspect_plan.probability._families import Lognormal as Lognormal
    from inspect_plan.probability._families import Normal as Normal
    from inspect_plan.probability._families import Rayleigh as Rayleigh
    from inspect_plan.probability._families import ShiftedRayleigh as ShiftedRayleigh
    from inspect_plan.probability._families import Uniform as Uniform
    from inspect_plan.probability._families import Weibull as Weibull
    from inspect_plan.probability._families import distribution as distribution
    from inspect_plan.probability._multinormal import log_multinormal_cdf as log_multinormal_cdf
    from inspect_plan.probability._multinormal import multinormal_cdf as multinormal_cdf
    from inspect_plan.probability._quantity import Quantity as Quantity
    from inspect_plan.probability._quantity import Values as Values
    from inspect_plan.probability._truncated import Truncated as Truncated
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)

if TYPE_CHECKING:  # for the other packages, not for users
    from inspect_plan.probability._distribution import as_distribution as as_distribution
    from inspect_plan.probability._expression import FUNCTIONS as FUNCTIONS
    from inspect_plan.probability._expression import Comparison as Comparison
    from inspect_plan.probability._expression import check_name as check_name
    from inspect_plan.probability._families import FAMILIES as FAMILIES
    from inspect_plan.probability._normal import LOG_ROOT_TWO_PI as LOG_ROOT_TWO_PI
    from inspect_plan.probability._normal import beta_from_pf as beta_from_pf
    from inspect_plan.probability._normal import log_complement as log_complement
    from inspect_plan.probability._normal import log_normal_interval as log_normal_interval
    from inspect_plan.probability._normal import log_normal_pdf as log_normal_pdf
    from inspect_plan.probability._normal import normal_quadrature as normal_quadrature
    from inspect_plan.probability._normal import standard_from_tails as standard_from_tails
    from inspect_plan.probability._quantity import as_quantity as as_quantity
    from inspect_plan.probability._quantity import evaluate as evaluate
    from inspect_plan.probability._quantity import names_in as names_in
    from inspect_plan.probability._random_vector import RandomVector as RandomVector
    from inspect_plan.probability._random_vector import normal_correlation as normal_correlation
    from inspect_plan.probability._sobol import ScrambledSobol as ScrambledSobol
