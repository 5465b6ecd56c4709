import math

import pytest
from scipy import stats

PRONENESS = stats.lognorm(math.sqrt(math.log(1.09)), scale=1 / math.sqrt(1.09))
SELF_CHECKED = PRONENESS.expect(lambda x: -math.expm1(-0.2 * x) * math.exp(-2 / x))
# Each command, a key of its JSON, the value known otherwise, and a piece of its readable output.
ANSWERS = [
    ("capacity --beta 2.5 --resistance-cov 0.2 --load-cov 0.15", "factor", 2.1283, "Factor: 2.128"),
    ("capacity --beta 3 --factor 4 --load-cov 0.2", "resistance_cov", 0.244949, "0.2449"),
    ("curves --factor 2 --load-cov 0.2 --gain 0.25", "limits.0.resistance_cov", 0.075, "V_R = 0.075"),
    ("cheapest --beta 3 --load-cov 0 --factor-cost 1 --quality-cost 0.03", "cost", 1.69, "cost: 1.69"),
    ("human-error --tasks 200 --effort 2 --self-check", "remaining", SELF_CHECKED, "0.0279"),
    ("flaws --size exponential:mean=0.5 --pod exponential:mean=2", "after.mean", 0.4, "0.8 after"),
    ("flaws --size exponential:mean=1 --pod exponential:mean=1 --critical-size 5", "pf", 2.27e-5, "2.27e-05"),
    ("investigation 28 32 --std 2 --prior normal:mean=36,std=1", "posterior.mean", 34, "predictive"),
    ("production --std 4 --correlation 0.8 --interval 1", "rows.0.spread", 2.4, "2.4"),
    ("compliance --prior normal:mean=30,std=3 --samples 4 --std 3 --lower 30", "probability", 0.5, "0.500"),
    ("proof-test --resistance uniform:lower=2,upper=6 --load 3", "after.mean", 4.5, "0.750"),
    ("external-control --checks 3 --allowed 1 --contradiction 0.1", "probability", 0.972, "0.972"),
    ("target --consequence large --cost-of-safety small", "beta", 4.7, "β = 4.7"),
    ("period --beta 0 --to 2", "pf", 0.75, "0.750"),
    ("cornell --mean 6 --std 2", "bound", 0.1, "0.100"),
    ("weakest-link --link weibull:shape=2,scale=8 --count 4 --load 4", "pf", 1 - 1 / math.e, "0.632"),
    ("streams --stream fire=0.1:0.3 --stream storm=2:0.01 --period 10", "pf", 1 - math.exp(-0.5), "0.393"),
]


@pytest.mark.parametrize(("command", "key", "expected", "shown"), ANSWERS, ids=[row[0] for row in ANSWERS])
def test_answers(run_cli, command, key, expected, shown):
    value = run_cli("quality", *command.split(), "--json").json
    for step in key.split("."):
        value = value[int(step) if step.isdigit() else step]
    assert value == pytest.approx(expected, rel=2e-4)
    readable = run_cli("quality", *command.split())
    assert readable.status == 0
    assert shown in readable.out


def test_partial_factors_of_a_problem_file(run_cli, cases):
    command = "quality", "factors", cases / "problems/r_s.toml", "--target-beta", 3, "--vary", "x1.mean"
    assert run_cli(*command, "--json").json["design"]["x1.mean"] == pytest.approx(
        2 + 3 * math.sqrt(2), rel=1e-3
    )
    assert "x1.mean = 6.24" in run_cli(*command, "--fractile", "x1=0.05").out


def test_a_target_out_of_reach_still_prints_the_best(run_cli):
    outcome = run_cli("quality", "capacity", "--beta", 4, "--factor", 1.5, "--load-cov", 0.2, "--json")
    assert (outcome.status, outcome.json["feasible"], outcome.json["beta"]) == (1, False, pytest.approx(2.5))
    assert "cannot be reached" in outcome.err


@pytest.mark.parametrize(
    ("command", "named"),
    [
        ("capacity --beta 3", "exactly three"),
        ("capacity --beta nan --factor 2 --load-cov 0.1", "beta is"),
        ("cheapest --beta 3 --load-cov 0.1 --factor-cost -1 --quality-cost 1", "factor_cost is"),
        ("flaws --size exponential:0.5 --pod exponential:mean=1", "--size"),
        ("flaws --size exponential:mean=1,mean=2 --pod exponential:mean=1", "--size"),
        ("flaws --size exponential:mean=0.5 --pod log_logistic:x0=1", "b=..."),
        ("flaws --size exponential:mean=0.5 --pod dnv_c210", "dnv_c210_"),
        ("proof-test --resistance lognormal:mean=6,cov=0.2 --load high", "--load"),
        ("human-error --tasks 10 --correction 95 --effort 1", "correction is"),
        ("weakest-link --link weibull:mean=2,cov=0.2 --count 3 --load nan", "load is"),
        ("cornell --mean 1e308 --std 1", "mean is"),
        ("streams --stream fire=0.1", "NAME=RATE:P"),
    ],
)
def test_bad_arguments_are_named(run_cli, command, named):
    outcome = run_cli("quality", *command.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert named in outcome.err
