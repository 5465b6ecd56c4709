import dataclasses
import itertools
import math

import numpy as np
import pytest

import inspect_plan as ip
from inspect_plan.crack_growth import LoadingPeriods
from inspect_plan.inspection import AdditiveSizing, ExponentialPOD, Record, Technique
from inspect_plan.planning._paths import Visit
from inspect_plan.planning._planner import Planner
from inspect_plan.planning._pricing import COSTS, Policy
from inspect_plan.updating import Costs

#: Failures are common and not too dear, so that a plain simulation is good to 0.3%.
ROUGH = {"stress": 90, "failure": 1000, "life": 20}
TWO = {
    "survey": Technique(name="survey", pod=ExponentialPOD(mean=8), cost=5),
    "close": Technique(name="close", pod=ExponentialPOD(mean=3), cost=12),
}


def times(plan):
    return plan.inspections["time"].tolist()


def assert_reproduced(plan, simulated):
    mean, error = simulated
    assert error < 0.01 * mean
    assert plan.expected_cost == pytest.approx(mean, abs=3.5 * math.hypot(error, plan.cost_error))
    assert sum(plan.costs.values()) == pytest.approx(plan.expected_cost)


@pytest.mark.parametrize("strategy", ip.planning.STRATEGIES)
def test_simulation_reproduces_each_strategy(variant, component, strategy):
    rules = {"target_annual_pf": 0.005} if strategy == "threshold" else {}
    plan = ip.plan(variant(parameters=ROUGH, plan=rules), strategy)
    assert len(plan.inspections) > 1
    assert_reproduced(plan, component(**ROUGH).cost(plan))


@pytest.mark.parametrize(
    ("tie", "strategy", "history"),
    [
        pytest.param(1.0, "adaptive", [], marks=pytest.mark.slow),
        pytest.param(0.6, "optimal", [(4, False), (8, True)], marks=pytest.mark.slow),
        (0.0, "optimal", [(4, False), (6.5, False)]),
    ],
)
def test_shared_variables_and_records(variant, component, tie, strategy, history):
    study = variant(parameters=ROUGH, shared={"ln_C": tie, "S": tie}, repair_size=1.5)
    survey = study.techniques["survey"]
    records = [
        Record(time=t, result="repaired" if found else "no_find", technique=survey) for t, found in history
    ]
    plan = ip.plan(study.with_records(records), strategy)
    assert_reproduced(
        plan,
        component(**ROUGH, tie=tie, repair_size=1.5, count=2_000_000 if tie else 400_000).cost(plan, history),
    )


def test_a_new_crack_inherits_what_is_shared(variant, component):
    study = variant(parameters=ROUGH, shared={"ln_C": 1.0, "S": 1.0}, repair_size=1.5)
    plan = ip.plan(study, schedule=[4, 8], tolerance=0.02)
    assert_reproduced(plan, component(**ROUGH, tie=1, repair_size=1.5).cost(plan))
    unshared, error = component(**ROUGH, repair_size=1.5).cost(plan)
    assert unshared < plan.expected_cost - 4 * math.hypot(error, plan.cost_error)


def test_repair_rule_false_calls_and_the_size_after_a_repair(variant, component):
    technique = {"sizing": AdditiveSizing(std=1), "false_call": 0.05}
    study = variant(parameters=ROUGH, technique=technique, plan={"repair_above": 3.0}, repair_size=1.5)
    plan = ip.plan(study, schedule=[2.5, 5, 8, 11.25, 14, 17])
    assert_reproduced(plan, component(**ROUGH, false_call=0.05, repair_size=1.5).cost(plan))
    assert plan.next_steps["outcome"].tolist() == ["no_find", "monitored", "repaired", "failed"]


@pytest.mark.slow
def test_a_new_crack_meets_the_loading_of_its_own_time(variant, component):
    study = variant(parameters=ROUGH)
    calm = study.crack.loading
    loading = LoadingPeriods(loadings=(calm, dataclasses.replace(calm, cycles_per_year=2e6)), changes=(10,))
    plan = ip.plan(
        variant(parameters=ROUGH, crack=dataclasses.replace(study.crack, loading=loading)), "optimal"
    )
    assert_reproduced(plan, component(**ROUGH, harder_from=10).cost(plan))


def test_choice_of_technique(variant, component):
    study = variant(parameters=ROUGH, techniques=TWO, plan={"technique": list(TWO)})
    plan = ip.plan(study, "adaptive")
    assert_reproduced(plan, component(**ROUGH, techniques={"survey": (8, 5), "close": (3, 12)}).cost(plan))


def test_doing_nothing_and_the_campaign_cost(variant):
    study = variant(costs=Costs(repair=100, failure=1000))
    nothing = ip.plan(study, schedule=[])
    assert nothing.expected_cost == pytest.approx(1000 * 0.063349, abs=4 * nothing.cost_error)
    assert nothing.service_pf == pytest.approx(nothing.expected_cost / 1000)
    alone = ip.plan(variant(costs=Costs(repair=100, failure=1000, campaign=20)), schedule=[1])
    assert alone.costs["inspection"] == pytest.approx(25, rel=1e-4)


@pytest.mark.parametrize(
    ("parameters", "rules"),
    [
        ({"stress": 110}, {}),
        ({"stress": 90, "inspection": 1, "repair": 20}, {}),
        ({"stress": 120, "inspection": 30, "failure": 2000}, {}),
        ({"stress": 100, "inspection": 20, "failure": 1000}, {"target_annual_pf": 0.004}),
        ({"stress": 100}, {"fixed": [2], "barred": [5], "longest_interval": 3}),
        pytest.param({"stress": 120}, {"technique": list(TWO), "barred": [1, 8]}, marks=pytest.mark.slow),
    ],
)
def test_optimal_equals_exhaustive_search(variant, parameters, rules):
    changes = {"techniques": TWO} if "technique" in rules else {}
    study = variant(parameters={**parameters, "life": 10}, plan=rules, **changes)
    planner = Planner(study, entries=None, priced=True, hold_target=True, tolerance=0.01, seed=0)
    dates = [float(date) for date in range(1, 10) if date not in rules.get("barred", ())]
    every = [
        tuple(Visit(*pair) for pair in zip(dates, choice, strict=True) if pair[1])
        for choice in itertools.product([None, *planner.surveys(0.0)], repeat=len(dates))
    ]

    def keeps_the_rules(schedule):
        listed = [visit.time for visit in schedule]
        longest = np.diff([0, *listed, 10]).max() <= rules.get("longest_interval", 10)
        return longest and set(rules.get("fixed", ())) <= set(listed) and not planner.risks.excess(schedule)

    every.sort(key=lambda schedule: planner.pricer.bill(Policy(schedule))[:, COSTS].sum())
    best = next(filter(keeps_the_rules, every))
    assert planner.policy("optimal")[0].schedule == best
    assert len(best) > 1


def test_benchmark_against_independent_values(variant):
    table = ip.compare_plans(variant()).set_index("strategy")
    assert table.index.tolist() == ["nothing", "equidistant", "optimal", "adaptive"]
    assert table["expected_cost"][1:].tolist() == pytest.approx([73.076, 70.147, 69.28], rel=0.007)
    assert table["times"]["equidistant"] == (5, 10, 15, 20, 25)
    assert (table["value"] + table["expected_cost"]).tolist() == pytest.approx(
        [table["failure"]["nothing"]] * 4
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"parameters": {"stress": 85, "pod_mean": 3, "life": 20}},
        {"shared": {"S": 1.0}, "plan": {"step": 3.0}},
    ],
)
@pytest.mark.slow
def test_more_freedom_never_costs_more(variant, changes):
    table = ip.compare_plans(variant(**changes))
    for wider, narrower in zip(table[1:].itertuples(), table.itertuples(), strict=False):
        assert wider.expected_cost < narrower.expected_cost + 3 * math.hypot(
            wider.cost_error, narrower.cost_error
        )


@pytest.mark.slow
def test_every_strategy_holds_the_target(variant):
    study = variant(parameters={"failure": 1000, "life": 20}, plan={"target_annual_pf": 3e-4})
    free = ip.plan(study, "optimal", hold_target=False, tolerance=0.05)
    assert free.curve["annual_pf"].max() > 3e-4
    table = ip.compare_plans(study, tolerance=0.05).set_index("strategy")
    assert table["feasible"].tolist() == [False, True, True, True, True]
    assert free.expected_cost < table["expected_cost"]["optimal"] < 1.01 * table["expected_cost"]["threshold"]


@pytest.mark.slow
def test_adaptive_holds_the_target_after_a_repair_too(variant):
    study = variant(parameters={"failure": 1000}, plan={"target_annual_pf": 3e-4})
    plan = ip.plan(study, "adaptive")
    first = times(plan)[0]
    repaired = study.with_records(
        [Record(time=first, result="repaired", technique=study.techniques["survey"])]
    )
    later = plan.after_repair.query("repair_time == @first")["time"].tolist()
    assert plan.feasible
    assert ip.plan(repaired, schedule=later).curve["annual_pf"].max() < 1.01 * 3e-4


@pytest.mark.slow
def test_adaptive_warns_of_a_repair_that_leaves_too_large_a_crack(variant):
    study = variant(parameters={"life": 12}, plan={"target_annual_pf": 3e-4, "step": 3.0}, repair_size=10.0)
    assert any("After a repair at" in text for text in ip.plan(study, "adaptive", tolerance=0.1).warnings)


def test_no_strategy_hides_a_target_that_cannot_be_held(variant):
    study = variant(parameters={"stress": 110, "life": 12}, plan={"target_annual_pf": 1e-5})
    assert not ip.plan(study, "optimal", tolerance=0.1).feasible


@pytest.mark.slow
def test_the_best_repair_size_beats_its_neighbours(variant):
    def plan(size):
        technique = {"sizing": AdditiveSizing(std=0.5), "pod": ExponentialPOD(mean=1)}
        return ip.plan(variant(technique=technique, plan={"repair_above": size}), "optimal")

    best = plan("optimal")
    for size in (best.repair_above / 2, best.repair_above * 2):
        assert plan(size).expected_cost > best.expected_cost + 3 * best.cost_error


@pytest.mark.slow
def test_shorter_steps_and_few_dates(variant):
    fine = ip.plan(variant(parameters={"life": 15}, plan={"step": 0.25}), "optimal", tolerance=0.03)
    docked = ip.plan(variant(parameters={"life": 15}, plan={"allowed": [2.5, 12.5]}), "equidistant")
    assert any(time % 1 for time in times(fine))
    assert set(times(docked)) <= {2.5, 12.5}
    assert fine.expected_cost < docked.expected_cost


def test_a_schedule_may_be_a_dict_of_techniques(variant):
    study = variant(parameters=ROUGH, techniques=TWO, plan={"technique": list(TWO)})
    plan = ip.plan(study, schedule={5: "close", 10: "survey"}, tolerance=0.1)
    assert plan.inspections["technique"].tolist() == ["close", "survey"]
