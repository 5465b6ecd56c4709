"""Cycle counting, sea states, S-N curves and presets."""

import dataclasses
import math

import numpy as np
import pytest
from scipy import integrate, stats

from inspect_plan import crack_growth as cg
from inspect_plan.errors import InputError

YEAR = 365.25 * 86400
CUBIC = cg.SNCurve(log_a1=12, m1=3)


def constant(stress, cycles=1.0):
    return cg.ConstantLoading(stress_range=stress, cycles_per_year=cycles)


def test_rainflow_example_of_astm_e1049():
    loading = cg.HistogramLoading.from_series([-2, 1, -3, 5, -1, 3, -4, 4, -2], duration_seconds=8)
    assert loading.stress_ranges == (3, 4, 6, 8, 9)
    assert loading.counts == (0.5, 1.5, 0.5, 1, 0.5)
    assert loading.cycles_per_year == pytest.approx(YEAR / 2)


@pytest.mark.parametrize("series", [[0, 5], [0, 0, 5, 5], [0, 2, 2, 5]])
def test_one_rise_is_half_a_cycle(series):
    loading = cg.HistogramLoading.from_series(series, cycles_per_year=1)
    assert (loading.stress_ranges, loading.counts) == ((5,), (0.5,))


@pytest.mark.parametrize("series", [[1], [2, 2, 2], [1, np.nan, 3]])
def test_a_series_without_cycles_or_with_gaps_is_refused(series):
    with pytest.raises(InputError, match="series"):
        cg.HistogramLoading.from_series(series, cycles_per_year=1)


def test_sea_states_match_the_spectral_method_by_quadrature():
    heights, periods, shares = [2.0, 6.0], [6.0, 10.0], [0.9, 0.1]
    transfer = cg.TransferFunction(frequencies=(0.1, 0.7, 2.5), stress_per_metre=(0, 12, 1))
    loading = cg.SeaStateLoading.from_scatter(
        wave_heights=heights, periods=periods, occurrences=shares, transfer=transfer, time_at_sea=0.85
    )
    damage = 0
    for hs, tz, share in zip(heights, periods, shares, strict=True):

        def density(w, order, hs=hs, b=(2 * np.pi / tz) ** 4 / np.pi):
            waves = hs**2 / 4 * b * w**-5 * np.exp(-b * w**-4)  # Pierson and Moskowitz
            return w**order * waves * np.interp(w, (0.1, 0.7, 2.5), (0, 12, 1)) ** 2

        m0, m2 = (integrate.quad(density, 0.1, 2.5, (order,), points=[0.7])[0] for order in (0, 2))
        cycles = 0.85 * share * YEAR * math.sqrt(m2 / m0) / (2 * np.pi)
        damage += cycles * (8 * m0) ** 1.5 * math.gamma(2.5) / 1e12
    assert CUBIC.damage(loading, {}, 1.0) == pytest.approx(damage, rel=1e-6)


def test_a_transfer_function_that_is_cut_short_is_refused():
    def loading(frequencies, stresses):
        transfer = cg.TransferFunction(frequencies=frequencies, stress_per_metre=stresses)
        return cg.SeaStateLoading.from_scatter(
            wave_heights=[4], periods=[8], occurrences=[1], transfer=transfer
        )

    covered = math.exp(-((2 * math.pi / 8 / 0.8) ** 4) / math.pi)  # of Pierson and Moskowitz's spectrum
    with pytest.raises(InputError, match=f"{1 - covered**1.5:.0%} of the damage is left out"):
        loading((0.1, 0.8), (5, 5))
    assert loading((0.1, 0.8, 0.800001), (5, 5, 0)).scales == pytest.approx(
        [5 * (8 * covered) ** 0.5], rel=1e-5
    )


@pytest.mark.parametrize(("gamma", "ratio"), [(1.0, 1.408), (3.3, 1.286)])
def test_peak_periods_have_the_known_ratio(gamma, ratio):
    loading = cg.SeaStateLoading.from_scatter(
        wave_heights=[2],
        periods=[10],
        occurrences=[1],
        transfer=5.0,
        peak_periods=True,
        peak_enhancement=gamma,
    )
    assert loading.cycles_per_year == pytest.approx(YEAR / 10 * ratio, rel=1e-3)


@pytest.mark.parametrize("environment", ["air", "cathodic_protection"])
@pytest.mark.parametrize("name", cg.SN_CLASSES)
def test_both_slopes_meet_at_the_knee(name, environment):
    curve = cg.sn_preset(name, environment)
    knee = (10**curve.log_a1 / curve.knee_cycles) ** (1 / curve.m1)
    lives = [curve.life(constant(knee * side), {}) for side in (0.999999, 1.000001)]
    assert lives == pytest.approx([curve.knee_cycles] * 2, rel=5e-3)


@pytest.mark.parametrize("name", cg.SN_CLASSES[2:])
def test_free_corrosion_takes_a_third_of_the_life(name):
    air, sea = (cg.sn_preset(name, where).life(constant(150), {}) for where in ("air", "free_corrosion"))
    assert air / sea == pytest.approx(3, rel=5e-3)


def test_class_d_is_90_mpa_at_two_million_cycles():
    assert cg.sn_preset("d").life(constant(90), {}) == pytest.approx(2e6, rel=1e-3)


def test_miner_sum_over_weibull_ranges_with_the_thickness_effect():
    curve = dataclasses.replace(cg.sn_preset("D"), thickness="t")
    loading = cg.WeibullLoading(shape=0.9, scale=12, cycles_per_year=5e6)
    knee = (10**12.164 / 1e7) ** (1 / 3)

    def damage(scale):
        ranges = stats.weibull_min(0.9, scale=scale)
        return 5e6 * (
            ranges.expect(lambda s: s**5, ub=knee) / 10**15.606
            + ranges.expect(lambda s: s**3, lb=knee) / 10**12.164
        )

    lives = curve.life(loading, {"t": np.array([10.0, 50.0])})
    assert lives == pytest.approx([1 / damage(12), 1 / damage(12 * 2**0.2)], rel=1e-6)


def test_damage_adds_up_over_periods():
    loading = cg.LoadingPeriods(loadings=[constant(s, 1e5) for s in (100, 0, 200)], changes=(4, 6))
    assert CUBIC.damage(loading, {}, [2, 5, 7]) == pytest.approx([0.2, 0.4, 1.2])
    assert CUBIC.life(loading, {}, damage=[0.2, 1.2]) == pytest.approx([2, 7])
    assert CUBIC.life(constant(0), {}) == np.inf


@pytest.mark.parametrize("name", [name for name in cg.GROWTH_PRESETS if "simple" not in name])
def test_two_standard_deviations_of_scatter_give_the_upper_line(name):
    (_, upper1, m1), (_, upper2, m2) = cg.GROWTH_PRESETS[name].stages
    law, k = cg.growth_preset(name), np.array([70.0, 3000.0])
    rate = law.rate_under(constant(1), dict.fromkeys(law.noise_names, 2.0))
    assert rate(k) == pytest.approx([upper1 * k[0] ** m1, upper2 * k[1] ** m2], rel=1e-9, abs=0)
    assert cg.growth_preset(name, scatter=2).noise_names == ()
