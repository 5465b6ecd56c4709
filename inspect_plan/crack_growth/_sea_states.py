"""From waves to stresses, by the spectral method."""

import math
from dataclasses import dataclass

import numpy as np

from inspect_plan._arrays import Array, as_array
from inspect_plan.crack_growth._interpolation import gauss_panels
from inspect_plan.crack_growth._numbers import freeze_floats, require_ascending
from inspect_plan.errors import InputError

_LARGEST_SHARE_UNCOVERED = 0.5
_MOST_DAMAGE_CUT_OFF = 0.1
# Panels in the frequency over that of the peak. The second moment's tail falls as 1/x², so they run far out.
_EDGES = np.concatenate([np.linspace(0.25, 3, 111), np.geomspace(3, 1e6, 80)[1:]])


@dataclass(frozen=True, kw_only=True)
class TransferFunction:
    """The stress that a regular wave causes: linear between the points, and zero outside them.

    Attributes
    ----------
    frequencies
        Of the wave, in rad/s, ascending.
    stress_per_metre
        Stress range per wave height, which equals stress amplitude per wave amplitude, in MPa/m.
    """

    frequencies: tuple[float, ...]
    stress_per_metre: tuple[float, ...]

    def __post_init__(self) -> None:
        frequencies, stresses = freeze_floats(self, "frequencies"), freeze_floats(self, "stress_per_metre")
        if len(frequencies) != len(stresses) or len(stresses) < 2:
            raise InputError("give the transfer function one stress for each of two or more frequencies.")
        require_ascending(self.frequencies, "the frequencies")
        if frequencies[0] < 0 or (stresses < 0).any():
            raise InputError("the transfer function has a negative entry. Give frequencies and magnitudes.")


def _jonswap(x: Array, gamma: float) -> Array:
    """The wave spectrum, not normalised, against the frequency over that of its peak."""
    width = np.where(x <= 1, 0.07, 0.09)
    return as_array(x**-5 * np.exp(-1.25 * x**-4) * gamma ** np.exp(-0.5 * ((x - 1) / width) ** 2))


def _area(gamma: float, power: int) -> float:
    """The spectrum's moment of that order."""
    if not 1 <= gamma <= 20:
        raise InputError(f"peak_enhancement is {gamma:g}. Give JONSWAP's γ, from 1 to 20.")
    x, weights = gauss_panels(_EDGES[:-1], _EDGES[1:], 5)
    return float((weights * _jonswap(x, gamma) * x**power).sum())


def crossing_over_peak_period(peak_enhancement: float) -> float:
    """Tz/Tp of the JONSWAP spectrum."""
    return math.sqrt(_area(peak_enhancement, 0) / _area(peak_enhancement, 2))


def stress_response(
    wave_heights: Array,
    periods: Array,
    occurrences: Array,
    transfer: TransferFunction | float,
    peak_enhancement: float,
) -> tuple[Array, Array]:
    """The stress's standard deviation (MPa) and rate of zero up-crossings (Hz) in each sea state."""
    area, peak_over_crossing = _area(peak_enhancement, 0), crossing_over_peak_period(peak_enhancement)
    if not isinstance(transfer, TransferFunction):
        if not 0 < transfer < np.inf:
            raise InputError(f"the stress per metre of wave height is {transfer:g}. Give one above zero.")
        return transfer * wave_heights / 4, 1 / periods

    distinct, which = np.unique(periods, return_inverse=True)
    knots = as_array(transfer.frequencies)
    moments = np.zeros((4, len(distinct)))
    for column, peak in enumerate(2 * np.pi / distinct * peak_over_crossing):
        cuts = np.unique(np.concatenate([_EDGES, knots / peak]).clip(_EDGES[0], None))
        x, weights = gauss_panels(cuts[:-1], cuts[1:], 5)
        waves, omega = weights * _jonswap(x, peak_enhancement) / area, x * peak
        held = waves * np.interp(omega, knots, transfer.stress_per_metre) ** 2  # at its values at the ends
        inside = (knots[0] < omega) & (omega < knots[-1])
        moments[:, column] = [
            term.sum() for term in (held, held * inside, held * inside * omega**2, waves * inside)
        ]
    if_held, variance, second, covered = moments[:, which]
    span = f"the transfer function runs from {knots[0]:.3g} to {knots[-1]:.3g} rad/s"
    remedy = "extend it (with zeros where they apply)"
    if np.average(1 - covered, weights=wave_heights**2 + 1e-300) > _LARGEST_SHARE_UNCOVERED:
        raise InputError(
            f"{span} and misses most of the waves' energy. Check the unit of its frequencies, or {remedy}."
        )
    # Damage goes about as the cube of the stress.
    counted, possible = (
        occurrences / periods @ (wave_heights * np.sqrt(v)) ** 3 for v in (variance, if_held)
    )
    if counted < (1 - _MOST_DAMAGE_CUT_OFF) * possible:
        raise InputError(
            f"{span} and ends where the waves still load the structure. If it goes on as it ends, "
            f"{1 - counted / possible:.0%} of the damage is left out. To say what holds there, {remedy}."
        )
    frequency = np.sqrt(second / np.where(variance > 0, variance, 1.0)) / (2 * np.pi)
    return wave_heights / 4 * np.sqrt(variance), frequency
