"""FORM, and the time to a 1% error, beside OpenTURNS on the smooth problems.

Both sides start from a model that is already built. OpenTURNS gets the limit state as a symbolic function,
with exact gradients, and on each problem the fastest of its solvers that finds the same β.
"""

import functools
import statistics
import time
from collections.abc import Callable, Iterable

import openturns as ot

import inspect_plan as ip
from benchmarks._harness import CASES, Ratio, seconds
from inspect_plan.probability import Comparison, Exponential, Lognormal, Normal

#: The problems of one differentiable limit state that is defined everywhere.
SMOOTH = ("beam", "r_s", "rp8", "rp22", "rp28", "rp53", "rp54", "rp63", "rp75")
SAME_BETA = 1e-3
TOLERANCE = 0.01
#: Subset simulation runs with this many samples a level. Its time is scaled to a 1% error by the square of
#: the error that it reports, since a full run takes minutes.
LEVEL_SAMPLES = 10_000
_BLOCK = 1000
_TURNS, _REPEATS = 5, 10
_LONGEST_TURN = 0.3  # seconds
_MARGINALS = {
    Normal: lambda x: ot.Normal(x.mean, x.std),
    Lognormal: lambda x: ot.LogNormalMuSigma(x.mean, x.std).getDistribution(),
    Exponential: lambda x: ot.Exponential(1 / x.mean),
}


def peer_event(problem: ip.Problem, general: bool = False) -> ot.ThresholdEvent:
    """Normal variables become one `Normal`, which is many times faster than the `general` joint form."""
    (comparison,) = map(Comparison, problem.events.values())
    g = ot.SymbolicFunction(list(problem.variables), [f"({comparison.left}) - ({comparison.right})"])
    variables = problem.variables.values()
    if not general and all(isinstance(x, Normal) for x in variables):
        joint = ot.Normal([x.mean for x in variables], [x.std for x in variables])
    else:
        joint = ot.JointDistribution([_MARGINALS[type(x)](x) for x in variables])
    return ot.ThresholdEvent(ot.CompositeRandomVector(g, ot.RandomVector(joint)), ot.LessOrEqual(), 0.0)


def peer_form(event: ot.ThresholdEvent, solver_class: type) -> float:
    solver = solver_class()
    solver.setStartingPoint(event.getAntecedent().getDistribution().getMean())
    for kind in ("Absolute", "Relative", "Residual", "Constraint"):  # as loose as ours, not the default 1e-5
        getattr(solver, f"setMaximum{kind}Error")(ip.Search().tolerance)
    form = ot.FORM(solver, event)
    form.run()
    return form.getResult().getGeneralisedReliabilityIndex()


def form_times(problem: ip.Problem, general: bool = False) -> tuple[float, float] | None:
    """Ours and theirs; None if none of their solvers finds our design point."""
    event, beta = peer_event(problem, general), ip.failure_probability(problem, "form").beta
    solvers = []
    for solver in (ot.AbdoRackwitz, ot.SQP, ot.Cobyla):
        if solvers and solver is ot.Cobyla:  # it uses no gradients, so it is the last resort
            break
        try:
            if abs(peer_form(event, solver) - beta) < SAME_BETA:
                solvers.append(functools.partial(peer_form, event, solver))
        except (RuntimeError, TypeError):  # how OpenTURNS reports a search that failed
            continue
    if not solvers:
        return None
    ours, *theirs = _in_turns([functools.partial(ip.failure_probability, problem, "form"), *solvers])
    return ours, min(theirs)


def _in_turns(works: list[Callable[[], object]]) -> list[float]:
    """The least time of each. They take turns, so that a busy spell of the machine slows all alike."""
    least = [seconds(work, 1, warm_up=False) for work in works]
    for _ in range(_TURNS):
        for i, work in enumerate(works):
            if repeats := min(_REPEATS, int(_LONGEST_TURN / least[i])):
                least[i] = min(least[i], seconds(work, repeats, warm_up=False))
    return least


def peer_subset(event: ot.ThresholdEvent) -> tuple[float, float, float]:
    """The seconds, the probability and its relative error."""
    ot.RandomGenerator.SetSeed(0)
    start = time.perf_counter()
    subset = ot.SubsetSampling(event)
    subset.setBlockSize(_BLOCK)
    subset.setMaximumOuterSampling(LEVEL_SAMPLES // _BLOCK)
    subset.run()
    result = subset.getResult()
    return time.perf_counter() - start, result.getProbabilityEstimate(), result.getCoefficientOfVariation()


def sampling_times(problem: ip.Problem) -> tuple[float, float]:
    """Ours, as the mean over three seeds, and theirs."""
    taken, pf, error = peer_subset(peer_event(problem))
    runs = [functools.partial(ip.failure_probability, problem, tolerance=TOLERANCE, seed=s) for s in range(3)]
    for result in (run() for run in runs):
        if result.error > TOLERANCE * result.pf or abs(pf / result.pf - 1) > 5 * (error + TOLERANCE):
            raise AssertionError(f"{problem.title}: {result.pf:.4g} ± {result.error:.2g} against {pf:.4g}")
    ours = statistics.mean(seconds(run, 3, warm_up=False) for run in runs)
    return ours, taken * (error / TOLERANCE) ** 2


def _ratio(work: str, times: dict[str, tuple[float, float] | None], **marks: float) -> Ratio:
    ratios = {name: pair[1] / pair[0] for name, pair in times.items() if pair}
    each = ", ".join(
        f"{name} {ratios[name]:.3g}" if name in ratios else f"{name} unsolved by it" for name in times
    )
    ours, theirs = (
        statistics.geometric_mean(side) for side in zip(*filter(None, times.values()), strict=True)
    )
    detail = f"geometric means of {1e3 * ours:,.2f} ms and {1e3 * theirs:,.2f} ms: {each}"
    return Ratio(work=work, value=theirs / ours, detail=detail, **marks)


def measure() -> Iterable[Ratio]:
    ot.Log.Show(ot.Log.NONE)
    problems = {name: ip.load_problem(CASES / f"problems/{name}.toml") for name in SMOOTH}
    times = {name: form_times(problem) for name, problem in problems.items()}
    yield _ratio("FORM on the smooth problems, times as fast as OpenTURNS", times, must=1, goal=5)
    times = {name: form_times(problem, general=True) for name, problem in problems.items()}
    yield _ratio("The same, with OpenTURNS' general JointDistribution for normal variables too", times)
    times = {name: sampling_times(problem) for name, problem in problems.items()}
    yield _ratio(
        "auto to a 1% error, times as fast as OpenTURNS' subset simulation", times, must=50, goal=300
    )
