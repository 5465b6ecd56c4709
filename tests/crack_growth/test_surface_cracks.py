"""The compiled surface crack against `solve_ivp` on a separate transcription of the formulas."""

import dataclasses
import math

import numpy as np
import pytest
from scipy import integrate, special

from benchmarks._surface_reference import grow_by_ode, newman_raju
from inspect_plan import crack_growth as cg

PLATE = cg.SurfaceCrack(thickness="B", width=2000, aspect_ratio="aspect", bending_ratio="bending")
MODEL = cg.CrackModel(
    initial_size="a0",
    critical_size="0.8 * B",
    geometry=PLATE,
    law=cg.Paris(C="C", m="m"),
    loading=cg.ConstantLoading(stress_range=80, cycles_per_year=1e5),
)
WELDED = dataclasses.replace(PLATE, weld=cg.WeldToe.from_attachment(length="L", thickness="B"))
STAGES = cg.TwoStage(C1=4.8e-18, m1=5.1, C2=5.86e-13, m2=2.88, threshold=63)
WAVES = cg.WeibullLoading(shape=0.9, scale=14, cycles_per_year=5e6)
ONE = {"a0": 0.5, "B": 25.0, "aspect": 0.2, "bending": 0.0, "L": 30.0, "m": 3.0, "C": 5e-13}


def model(**changes):
    return dataclasses.replace(MODEL, **changes)


def draw(n, seed):
    rng = np.random.default_rng(seed)
    m = rng.uniform(1.5, 4.5, n)
    return {
        "a0": np.exp(rng.uniform(-3, 1, n)),
        "B": rng.uniform(12, 50, n),
        "aspect": np.exp(rng.uniform(np.log(0.1), np.log(2), n)),
        "bending": rng.uniform(-0.4, 1, n).clip(0),
        "L": rng.uniform(10, 80, n),
        "m": m,
        "C": 1e-5 * 300**-m,
    }


def bs7910_mk(z, thickness, length):
    z, r = z / thickness, length / thickness
    if r <= 2:
        membrane = 0.51 * r**0.27 * z**-0.31 if z <= 0.05 * r**0.55 else 0.83 * z ** (-0.15 * r**0.46)
    else:
        membrane = 0.615 * z**-0.31 if z <= 0.073 else 0.83 * z**-0.2
    if r <= 1:
        bending = 0.45 * r**0.21 * z**-0.31 if z <= 0.03 * r**0.55 else 0.68 * z ** (-0.19 * r**0.21)
    else:
        bending = 0.45 * z**-0.31 if z <= 0.03 else 0.68 * z**-0.19
    return max(membrane, 1), max(bending, 1)


def two_stages_in_waves(gain):
    scale, knee = 14 * gain, (5.86e-13 / 4.8e-18) ** (1 / 2.22)

    def above(k, m):
        return scale**m * special.gamma(1 + m / 0.9) * special.gammaincc(1 + m / 0.9, (k / scale) ** 0.9)

    return 5e6 * (4.8e-18 * (above(63, 5.1) - above(knee, 5.1)) + 5.86e-13 * above(knee, 2.88))


@pytest.mark.parametrize("welded", [False, True])
@pytest.mark.parametrize("staged", [False, True])
def test_life_and_length_match_solve_ivp(welded, staged):
    n, changes = 12, {"law": STAGES, "loading": WAVES} if staged else {}
    values = draw(n, seed=2 * welded + staged)
    cracks = model(geometry=WELDED if welded else PLATE, **changes).realise(values, n)
    exact = np.empty((n, 2))
    for i in range(n):
        v = {name: float(numbers[i]) for name, numbers in values.items()}
        exact[i] = grow_by_ode(
            two_stages_in_waves if staged else lambda gain, v=v: 1e5 * v["C"] * (80 * gain) ** v["m"],
            depth=v["a0"],
            aspect=v["aspect"],
            critical=0.8 * v["B"],
            thickness=v["B"],
            width=2000,
            bending=v["bending"],
            magnification=lambda z, v=v: bs7910_mk(z, v["B"], v["L"]) if welded else (1, 1),
            tolerance=1e-11,
        )
    assert cracks.life == pytest.approx(exact[:, 0], rel=1e-5)
    assert cracks.size_at(np.inf, "length") == pytest.approx(2 * exact[:, 1], rel=1e-5)


def test_a_histogram_with_a_threshold_matches_solve_ivp():
    ranges, counts = np.geomspace(10, 200, 8), np.geomspace(1e6, 10, 8)
    loading = cg.HistogramLoading(stress_ranges=ranges, counts=counts, cycles_per_year=counts.sum())
    sizes = np.geomspace(0.3, 3, 5)
    cracks = model(law=cg.Paris(C=5e-13, m=3, threshold=63), loading=loading).realise({**ONE, "a0": sizes}, 5)

    def rate(gain):
        return 5e-13 * float(counts @ ((gain * ranges) ** 3 * (gain * ranges > 63)))

    plate = {"aspect": 0.2, "critical": 20, "thickness": 25, "width": 2000, "tolerance": 1e-12}
    assert cracks.life == pytest.approx([grow_by_ode(rate, depth=a, **plate)[0] for a in sizes], rel=1e-5)


def life_by_small_steps(rate, v, step=4e-4):
    """Euler's method at a weld toe. Where a point slides along a jump, it zigzags close to it."""
    a, c, life = v["a0"], v["a0"] / v["aspect"], 0.0
    while a < 0.8 * v["B"]:
        rates = []
        for angle, z in ((math.pi / 2, a), (0.0, min(a, 0.15))):
            y, mk = newman_raju(a, c, v["B"], 2000, angle), bs7910_mk(z, v["B"], v["L"])
            both = (1 - v["bending"]) * y[0] * mk[0] + v["bending"] * y[1] * mk[1]
            rates.append(rate(both * math.sqrt(math.pi * a)))
        time = step / (rates[0] / a + rates[1] / c)
        a, c, life = a + time * rates[0], c + time * rates[1], life + time
    return life


@pytest.mark.parametrize(
    ("threshold", "values"),
    [
        (107, {"a0": 0.751, "B": 21.9, "aspect": 1.523, "bending": 0.36, "L": 41.5}),
        # In these the deepest point meets the jump while the ends slide along it.
        (71.3, {"a0": 0.206, "B": 40.8, "aspect": 0.349, "bending": 0.99, "L": 30.2}),
        (84.5, {"a0": 0.157, "B": 35.2, "aspect": 0.761, "bending": 0.0, "L": 46.7}),
    ],
)
@pytest.mark.parametrize("rare_classes", [0, 200])
def test_a_point_may_slide_along_the_threshold(threshold, values, rare_classes):
    classes = dict.fromkeys(np.linspace(3, 200, rare_classes), 0.01) | {10: 1e7, 40: 1e5, 160: 100}
    ranges, counts = np.array(list(classes.items())).T
    loading = cg.HistogramLoading(stress_ranges=ranges, counts=counts, cycles_per_year=counts.sum())
    grown = model(geometry=WELDED, law=cg.Paris(C=5e-13, m=3, threshold=threshold), loading=loading)

    def rate(gain):
        return 5e-13 * float(counts @ ((gain * ranges) ** 3 * (gain * ranges > threshold)))

    life = life_by_small_steps(rate, values)
    assert grown.realise(values, 1).life[0] == pytest.approx(life, rel=1e-3)
    own = dataclasses.replace(grown, law=cg.CustomLaw(function=lambda k: 5e-13 * k**3, threshold=threshold))
    assert own.realise(values, 1).life[0] == pytest.approx(life, rel=5e-3)


def test_two_stages_under_a_histogram_match_solve_ivp():
    ranges, counts = np.geomspace(10, 200, 8), np.geomspace(1e6, 10, 8)
    loading = cg.HistogramLoading(stress_ranges=ranges, counts=counts, cycles_per_year=counts.sum())
    sizes = np.geomspace(0.3, 3, 3)
    cracks = model(law=STAGES, loading=loading).realise({**ONE, "a0": sizes}, 3)

    def rate(gain):
        k = gain * ranges
        return float(counts @ (np.minimum(4.8e-18 * k**5.1, 5.86e-13 * k**2.88) * (k > 63)))

    plate = {"aspect": 0.2, "critical": 20, "thickness": 25, "width": 2000, "tolerance": 1e-12}
    assert cracks.life == pytest.approx([grow_by_ode(rate, depth=a, **plate)[0] for a in sizes], rel=1e-5)


def test_thousands_of_classes_with_a_threshold():
    ranges = np.random.default_rng(3).weibull(1.0, 2000) * 14
    loading = cg.HistogramLoading(stress_ranges=ranges, counts=np.ones(2000), cycles_per_year=1e6)
    cracks = model(law=cg.Paris(C=5e-13, m=3, threshold=63), loading=loading).realise({**ONE, "a0": 2.0}, 1)

    def rate(gain):
        return 1e6 * 5e-13 * float(np.mean((gain * ranges) ** 3 * (gain * ranges > 63)))

    life, _ = grow_by_ode(rate, depth=2, aspect=0.2, critical=20, thickness=25, width=2000, tolerance=1e-9)
    assert cracks.life == pytest.approx(life, rel=1e-3)


def test_a_small_half_circle_has_the_published_factors():
    cracks = MODEL.realise({**ONE, "a0": 0.01, "aspect": 1.0}, 1)
    assert cracks.geometry_factor(0.01) == pytest.approx(1.04 / math.sqrt(2.464), rel=1e-5)
    assert cracks.geometry_factor(0.01, "length") == pytest.approx(1.1 * 1.04 / math.sqrt(2.464), rel=1e-5)


PERIODS = cg.LoadingPeriods(loadings=(WAVES, WAVES.with_numbers(factor=1.3)), changes=(2.0,))


@pytest.mark.parametrize("dimension", ["depth", "length"])
@pytest.mark.parametrize(
    "changes",
    [{}, {"law": STAGES, "loading": PERIODS}, {"model_error": cg.ModelError(std=0.3, edges=(1, 5))}],
    ids=["paris", "periods", "wander"],
)
def test_time_and_size_invert_each_other_in_any_order(changes, dimension):
    n, grown = 20, model(geometry=WELDED, initiation_time=0.5, **changes)
    rng = np.random.default_rng(5)
    cracks = grown.realise(draw(n, 4) | {name: rng.normal(size=n) for name in grown.noise_names}, n)
    ages = 0.5 + (cracks.life[:, None] - 0.5) * rng.uniform(size=(n, 3))
    sizes = cracks.size_at(ages, dimension)
    for age, size in zip(ages.T, sizes.T, strict=True):
        assert cracks.time_to(size, dimension) == pytest.approx(age, rel=1e-7)


def test_threads_and_blocks_change_nothing():
    n, values = 9000, draw(9000, 6)
    last = {name: numbers[-5:] for name, numbers in values.items()}
    np.testing.assert_allclose(MODEL.realise(values, n).life[-5:], MODEL.realise(last, 5).life, rtol=1e-12)


@pytest.mark.parametrize("changes", [{}, {"law": STAGES, "loading": WAVES}])
def test_life_is_smooth_enough_for_finite_differences(changes):
    step = 1e-3
    values = {**ONE, "bending": 0.3, "a0": np.exp(np.arange(-1.5, -0.5, step))}
    curvature = np.diff(np.log(model(geometry=WELDED, **changes).realise(values, 1000).life), 2) / step**2
    assert np.abs(np.diff(curvature)).max() < 0.02


def test_the_time_goes_on_smoothly_below_the_initial_size():
    times = MODEL.realise(ONE, 3).time_to(0.5 * np.exp([-1e-5, 0, 1e-5]))
    assert times[1] == 0
    assert times[0] == pytest.approx(-times[2], rel=1e-3)


def test_one_point_may_stand_still_while_the_other_grows():
    values = {**ONE, "aspect": 1.9}
    cracks = model(law=cg.Paris(C=5e-13, m=3, threshold=55)).realise(values, 1)

    def rates(_, sizes):
        gains = [
            newman_raju(*sizes, 25, 2000, angle)[0] * math.sqrt(math.pi * sizes[0])
            for angle in (np.pi / 2, 0)
        ]
        return [1e5 * 5e-13 * (80 * gain) ** 3 * (80 * gain > 55) for gain in gains]

    ode = integrate.solve_ivp(rates, (0, 50), [0.5, 0.5 / 1.9], t_eval=[3, 50], rtol=1e-11, atol=1e-13)
    assert ode.y[0, 0] == 0.5 < ode.y[0, 1]
    assert cracks.size_at([3, 50])[0] == pytest.approx(ode.y[0], rel=1e-5)
    assert cracks.size_at([3, 50], "length")[0] == pytest.approx(2 * ode.y[1], rel=1e-5)


@pytest.mark.parametrize("threshold", [0, 10])
def test_samples_at_the_edge_of_sense(threshold):
    values = {**ONE, "a0": np.array([0.5, 21, 0.5, 0.5, -1]), "C": np.array([0, 1, np.nan, 1, 1]) * 5e-13}
    values["aspect"] = np.array([0.2, 0.2, 0.2, -1, 0.2])
    cracks = model(law=cg.Paris(C="C", m=3, threshold=threshold)).realise(values, 5)
    np.testing.assert_array_equal(cracks.life, [np.inf, 0, np.nan, np.nan, np.inf])
    np.testing.assert_allclose(cracks.size_at(5.0), [0.5, 21, np.nan, np.nan, 0])


def test_beyond_failure_the_crack_explodes():
    cracks = MODEL.realise(ONE, 1)
    sizes = cracks.size_at(cracks.life[0] * np.array([1.001, 3]), beyond=True)[0]
    assert 20 < sizes[0] < 25
    assert sizes[1] == np.inf


def test_toughness_counts_at_both_points():
    cracks = model(toughness=1200, max_stress=250).realise(ONE, 1)
    size = cracks.failure_size
    y = [cracks.geometry_factor(size[0], point) for point in ("depth", "length")]
    assert y[1] > y[0]
    assert y[1] * 250 * np.sqrt(np.pi * size) == pytest.approx(1200, rel=1e-6)


def test_each_limit_of_the_formula_is_reported():
    geometry = dataclasses.replace(PLATE, width="W")
    values = {**ONE, "aspect": np.array([0.2, 3, 0.2, 0.2]), "W": np.array([2000, 2000, 60, 2000.0])}
    cracks = model(geometry=geometry, critical_size="end").realise(
        {**values, "end": np.array([20, 20, 20, 25.0])}, 4
    )
    found = {
        message.split(",")[0]: mask.nonzero()[0].tolist()
        for message, mask in cracks.out_of_range(np.inf).items()
    }
    assert found == {
        "the surface crack has an aspect ratio a/c above 2": [1],
        "the surface crack grows longer than half the width": [2],
        "the surface crack grows deeper than 0.8 of the thickness": [3],
    }
