"""Constants from standards. All are second-hand: check them against the edition that applies to you."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

from inspect_plan.crack_growth._laws import GrowthLaw, Paris, TwoStage
from inspect_plan.crack_growth._sn_curve import SNCurve
from inspect_plan.errors import InputError, unknown_name
from inspect_plan.probability import Expression

_SCATTER = "growth_scatter"


@dataclass(frozen=True, kw_only=True)
class GrowthPreset:
    """A growth law for welded steel.

    Attributes
    ----------
    stages
        For each stage: the mean line's C, C two standard deviations above it (None for a single design
        line), and m.
    """

    description: str
    stages: tuple[tuple[float, float | None, float], ...]
    threshold: float
    source: str = "BS 7910, second-hand"

    def law(self, scatter: float | str | Expression | None = None) -> GrowthLaw:
        """The law, `scatter` standard deviations of ln C above the mean line in both stages.

        By default that is a standard normal variable of its own, named `growth_scatter`.
        """
        numbers: list[float | str] = []
        for mean, upper, m in self.stages:
            if upper is None:
                if scatter is not None:
                    raise InputError("this preset is a design line, and has no scatter. Leave scatter out.")
                return Paris(C=mean, m=m, threshold=self.threshold)
            std = math.log(upper / mean) / 2
            numbers += [f"{mean!r} * exp({std!r} * ({_SCATTER if scatter is None else scatter}))", m]
        c1, m1, c2, m2 = numbers
        noise = (_SCATTER,) if scatter is None else ()
        return TwoStage(C1=c1, m1=m1, C2=c2, m2=m2, threshold=self.threshold, noise_names=noise)


_AIR_LOW, _AIR_HIGH = (1.21e-26, 4.37e-26, 8.16), (4.80e-18, 2.10e-17, 5.10)
_PROTECTED = "seawater with cathodic protection at -850 mV"
GROWTH_PRESETS: Mapping[str, GrowthPreset] = MappingProxyType(
    {
        f"bs7910_{name}": GrowthPreset(description=description, stages=stages, threshold=threshold)
        for name, description, threshold, stages in (
            ("air", "air, R ≥ 0.5", 63.0, (_AIR_HIGH, (5.86e-13, 1.29e-12, 2.88))),
            ("air_low_r", "air, R < 0.5", 63.0, (_AIR_LOW, (3.98e-13, 6.77e-13, 2.88))),
            ("cathodic_protection", f"{_PROTECTED}, R ≥ 0.5", 63.0, (_AIR_HIGH, (6.00e-12, 2.02e-11, 2.67))),
            (
                "cathodic_protection_low_r",
                f"{_PROTECTED}, R < 0.5",
                63.0,
                (_AIR_LOW, (5.16e-12, 1.32e-11, 2.67)),
            ),
            (
                "free_corrosion",
                "freely corroding in seawater, R ≥ 0.5",
                0.0,
                ((5.37e-14, 1.72e-13, 3.42), (5.67e-7, 7.48e-7, 1.11)),
            ),
            (
                "free_corrosion_low_r",
                "freely corroding in seawater, R < 0.5",
                0.0,
                ((3.0e-14, 8.55e-14, 3.42), (1.27e-7, 1.93e-7, 1.30)),
            ),
            ("simple_air", "design line, air", 63.0, ((5.21e-13, None, 3.0),)),
            (
                "simple_cathodic_protection",
                "design line, protected in seawater",
                63.0,
                ((2.3e-12, None, 3.0),),
            ),
            ("simple_free_corrosion", "design line, freely corroding", 0.0, ((2.3e-12, None, 3.0),)),
        )
    }
)


def growth_preset(name: str, *, scatter: float | str | Expression | None = None) -> GrowthLaw:
    """The law of that entry of `GROWTH_PRESETS`; see `GrowthPreset.law`."""
    if name.lower() not in GROWTH_PRESETS:
        raise unknown_name("preset", name, GROWTH_PRESETS)
    return GROWTH_PRESETS[name.lower()].law(scatter)


SN_SOURCE = "DNV-RP-C203 (2016), second-hand"
# m1; log a1 in air and with cathodic protection; log a2; the thickness exponent.
# Then for free corrosion, which has one slope of 3: log a, and the thickness exponent.
_DETAILS = {
    "B1": (4.0, 15.117, 14.917, 17.146, 0.00, 12.436, 0.00),
    "B2": (4.0, 14.885, 14.685, 16.856, 0.00, 12.262, 0.00),
    "C": (3.0, 12.592, 12.192, 16.320, 0.05, 12.115, 0.15),
    "C1": (3.0, 12.449, 12.049, 16.081, 0.10, 11.972, 0.15),
    "C2": (3.0, 12.301, 11.901, 15.835, 0.15, 11.824, 0.15),
    "D": (3.0, 12.164, 11.764, 15.606, 0.20, 11.687, 0.20),
    "E": (3.0, 12.010, 11.610, 15.350, 0.20, 11.533, 0.20),
    "F": (3.0, 11.855, 11.455, 15.091, 0.25, 11.378, 0.25),
    "F1": (3.0, 11.699, 11.299, 14.832, 0.25, 11.222, 0.25),
    "F3": (3.0, 11.546, 11.146, 14.576, 0.25, 11.068, 0.25),
    "G": (3.0, 11.398, 10.998, 14.330, 0.25, 10.921, 0.25),
    "W1": (3.0, 11.261, 10.861, 14.101, 0.25, 10.784, 0.25),
    "W2": (3.0, 11.107, 10.707, 13.845, 0.25, 10.630, 0.25),
    "W3": (3.0, 10.970, 10.570, 13.617, 0.25, 10.493, 0.25),
}
SN_CLASSES: tuple[str, ...] = tuple(_DETAILS)
SN_ENVIRONMENTS = ("air", "cathodic_protection", "free_corrosion")


def sn_preset(curve: str, environment: str = "air") -> SNCurve:
    """The design curve of DNV-RP-C203 for a detail class. Add a thickness with `dataclasses.replace`."""
    if curve.upper() not in _DETAILS:
        raise InputError(
            f"unknown curve '{curve}'. Use one of {', '.join(_DETAILS)}, or give log_a1 and m1 of your own."
        )
    if environment not in SN_ENVIRONMENTS:
        raise unknown_name("environment", environment, SN_ENVIRONMENTS)
    m1, in_air, protected, log_a2, exponent, corroding, corroding_exponent = _DETAILS[curve.upper()]
    name = f"{curve.upper()}, {environment.replace('_', ' ')}"
    if environment == "free_corrosion":
        return SNCurve(log_a1=corroding, m1=3.0, thickness_exponent=corroding_exponent, name=name)
    log_a1, knee = (in_air, 1e7) if environment == "air" else (protected, 1e6)
    return SNCurve(
        log_a1=log_a1, m1=m1, log_a2=log_a2, m2=5.0, knee_cycles=knee, thickness_exponent=exponent, name=name
    )
