"""Crack paths a second: the ship beside damocles, and the surface crack beside `solve_ivp`."""

import dataclasses
from collections.abc import Callable, Iterable

import numpy as np

import inspect_plan as ip
from benchmarks._harness import CASES, Ratio, seconds
from benchmarks._surface_reference import grow_by_ode
from inspect_plan._arrays import Array
from inspect_plan.probability import Normal

PATHS = 200_000
YEARS = np.arange(1.0, 26.0)
_SHIP = CASES / "studies" / "ship_prior.toml"
_CYCLES_PER_YEAR = 3155760


def _ship_values(count: int) -> dict[str, Array]:
    rng, variables = np.random.default_rng(0), ip.load_study(_SHIP).variables
    return {name: variables[name].from_standard(rng.standard_normal(count)) for name in ("a0", "C")}


def damocles_paths(count: int = PATHS) -> Callable[[], tuple[Array, Array]]:
    """A function that has damocles grow that many ship paths, and returns the lives and yearly sizes.

    Its settings are the defaults. The samples are drawn beforehand, so their time is not counted.
    """
    from damocles import fracture

    def edge(a: Array) -> Array:  # damocles works in metres
        return 1.12 + a * (-0.231 + a * (10.55 + a * (-21.72 + a * 30.39)))

    values = _ship_values(count)
    geometry = fracture.CustomGeometry(edge, a_max=0.05)
    law = fracture.ParisLaw(values["C"] * 1000**0.5, 3.0)

    def grow() -> tuple[Array, Array]:
        paths = fracture.grow(
            values["a0"] / 1000, 30.0, geometry, law, 1e9, eval_cycles=YEARS * _CYCLES_PER_YEAR
        )
        return paths.cycles_to_failure / _CYCLES_PER_YEAR, paths.a_at * 1000

    return grow


def _ship() -> Iterable[Ratio]:
    study = ip.load_study(_SHIP)
    (life, size), ours = damocles_paths(1000)(), study.crack.realise(_ship_values(1000), 1000)
    np.testing.assert_allclose(life, ours.life, rtol=1e-3)
    np.testing.assert_allclose(size, ours.size_at(YEARS), rtol=1e-2)
    peer = seconds(damocles_paths(), repeats=2, warm_up=False)
    random_m = dataclasses.replace(
        study,
        variables={**study.variables, "m": Normal(mean=3.0, std=0.05)},
        crack=dataclasses.replace(study.crack, law=ip.crack_growth.Paris(C="C", m="m")),
    )
    for work, model, must, goal in (
        ("Life and 25 yearly sizes, ship model, against damocles", study, 30, 200),
        ("The same with m random, against damocles with m fixed", random_m, 5, 20),
    ):
        own = seconds(lambda model=model: ip.simulate(model, samples=PATHS, times=YEARS))
        detail = f"{PATHS / own:,.0f} against {PATHS / peer:,.0f} paths a second"
        yield Ratio(work=work, value=peer / own, must=must, goal=goal, detail=detail)


def _surface() -> Ratio:
    count, few, rng = 50_000, 30, np.random.default_rng(0)
    values = {"a0": rng.lognormal(-1, 0.6, count), "aspect": rng.uniform(0.1, 0.9, count)}
    model = ip.load_study(CASES / "studies" / "surface.toml").crack
    geometry = dataclasses.replace(model.geometry, aspect_ratio="aspect", bending_ratio=0.3)
    model = dataclasses.replace(model, initial_size="a0", geometry=geometry)

    def by_ode(tolerance: float) -> Array:
        plate = {"critical": 20, "thickness": 25, "width": 1000, "bending": 0.3, "tolerance": tolerance}
        starts = zip(values["a0"][:few].tolist(), values["aspect"][:few].tolist(), strict=True)
        # Time is in millions of cycles, to suit the absolute tolerance.
        paths = [
            grow_by_ode(lambda g: 5.21e-7 * (80 * g) ** 3, depth=a, aspect=r, **plate) for a, r in starts
        ]
        return 1e6 * np.array(paths)[:, 0]

    exact = by_ode(1e-12)
    error = np.abs(model.realise(values, count).life[:few] / exact - 1).max()
    tolerance = 1e-5
    while np.abs(by_ode(tolerance) / exact - 1).max() > error:
        tolerance /= 2
    peer, own = (
        seconds(lambda: by_ode(tolerance)) / few,
        seconds(lambda: model.realise(values, count).life) / count,
    )
    return Ratio(
        work="Life of a surface crack, against solve_ivp at the same accuracy",
        value=peer / own,
        must=200,
        detail=f"{own * 1e6:.1f} against {peer * 1e6:,.0f} µs a path, at an error of {error:.0e}",
    )


def measure() -> Iterable[Ratio]:
    yield from _ship()
    yield _surface()
