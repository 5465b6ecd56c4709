import subprocess
import sys

import pytest

from inspect_plan.cli._app import COMMANDS
from inspect_plan.cli._output import print_table, probability


@pytest.fixture
def ship(cases):
    return cases / "studies/ship.toml"


def test_update_leads_with_the_answer(run_cli, ship):
    outcome = run_cli("update", ship)
    assert outcome.out.startswith("Probability of failure by 25 years: 0.02")
    assert (outcome.status, outcome.err) == (0, "")


def test_the_json_has_the_keys_of_its_method(run_cli, ship):
    common = {"method", "pf", "beta", "error", "calls", "warnings"}
    assert set(run_cli("update", ship, "--json").json) >= {*common, "life_quantiles"}
    form = run_cli("update", ship, "--method", "form", "--set", "t_obs=20", "--json").json
    assert set(form) >= {*common, "design_point", "alpha", "iterations", "active_dummy_constraints"}
    assert (form["beta"], form["error"]) == (pytest.approx(2.894, abs=0.003), None)


def test_the_seed_alone_decides_the_digits(run_cli, ship):
    first, again, other = (run_cli("update", ship, "--json", "--seed", seed).out for seed in (1, 1, 2))
    assert first == again != other


def test_compare_sweeps(run_cli, ship):
    rows = run_cli("compare", ship, "--sweep", "t_obs=12:20:8", "--method", "form", "--json").json["rows"]
    assert [(row["t_obs"], row["method"]) for row in rows] == [
        (12, "form"),
        (12, "auto"),
        (20, "form"),
        (20, "auto"),
    ]
    assert set(rows[0]) >= {"pf", "beta", "error", "calls", "status"}
    assert "weighted_sorm" in run_cli("compare", ship).out


def test_a_new_study_runs_as_it_stands_and_is_never_overwritten(run_cli, tmp_path):
    path = tmp_path / "weld.toml"
    assert [run_cli(command, path).status for command in ("new", "grow", "update", "plan")] == [0] * 4
    by_date, by_time = (run_cli("update", path, "--at", at, "--json").json for at in ("2035-01-01", 20))
    assert by_date == by_time
    path.write_text("mine")
    assert run_cli("new", path).status == 2
    assert [item.read_text() for item in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--set", "t_obs"], "NAME=VALUE"),
        (["--set", "t_obs=1,5"], "decimal point"),
        (["--set", "t_obs=nan"], "finite"),
        (["--method", "from"], "Did you mean 'form'"),
        (["--optimizer", "newton"], "optimizer"),
        (["--formulation", "size"], "formulation"),
        (["--tolerance", "0"], "tolerance"),
        (["--at", "soon"], "--at"),
        (["--at", "2040-01-01"], "start of service"),
        (["--seed", "-1"], "--seed"),
        (["--inspections", "nowhere.csv"], "nowhere.csv"),
    ],
)
def test_bad_options_exit_with_2_and_print_no_answer(run_cli, ship, arguments, words):
    outcome = run_cli("update", ship, "--json", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


def test_a_fault_of_the_program_shows_no_traceback(run_cli, ship, monkeypatch):
    monkeypatch.delenv("INSPECT_PLAN_DEBUG")
    monkeypatch.setattr("inspect_plan.cli._grow.grow", lambda study: 1 / 0)
    outcome = run_cli("grow", ship)
    assert outcome.status == 1
    assert "ZeroDivisionError" in outcome.err
    assert "Traceback" not in outcome.err


def test_a_title_cannot_steer_the_terminal(run_cli, ship, tmp_path):
    path = tmp_path / "weld.toml"
    path.write_text(ship.read_text().replace("Edge crack", r"[bold]\u001b[2J"))
    assert "[bold]?[2J" in run_cli("update", path).out


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(run_cli, command):
    outcome = run_cli(*command.split(), "--help")
    assert outcome.status == 0
    assert f"Usage: inspect-plan {command} " in outcome.out


@pytest.mark.parametrize(
    ("arguments", "also"),
    [
        (["--help"], {"numpy"}),
        (["check", "--help"], set()),
        (["update", "studies/ship.toml"], {"pandas", "scipy.stats"}),
    ],
)
def test_heavy_libraries_load_only_when_needed(cases, arguments, also):
    program = f"import sys, inspect_plan.cli as c; assert c.main({arguments}) == 0; print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=cases, capture_output=True, text=True, check=True
    )
    assert set(done.stdout.split()) & {"pymc", "matplotlib", "numba", "dask", *also} == set()


def test_a_probability_near_one_keeps_the_digits_that_matter():
    assert probability(0.999987654, 1.2e-7) == "0.9999877 ± 1.2e-07"
    assert probability(9.97129e-10) == "9.97e-10"


def test_one_hot_spot_is_picked_from_logs_of_many(run_cli, cases, tmp_path):
    logs = {
        "own": "time,technique,result\n5,acfm,no_find\n9,acfm,find\n",
        "first": "hot_spot,time,technique,result\nK1,5,acfm,no_find\nK2,5,acfm,torn\nk1,9,acfm,find\n",
        "second": "hot_spot,time,technique,result\nK3,9,acfm,find\nK4,9,acfm,find\n",
    }
    for name, text in logs.items():
        (tmp_path / name).write_text(text)

    def update(names, *options):
        given = [word for name in names for word in ("--inspections", tmp_path / name)]
        return run_cli("update", cases / "studies/brace.toml", "--tolerance", 0.2, "--json", *given, *options)

    assert update(["first", "second"], "--hot-spot", "K1").json == update(["own"]).json
    refusals = {
        "Pick one with --hot-spot": update(["second"]),
        "'K9'. It names 'K3', 'K4'": update(["second"], "--hot-spot", "K9"),
        "row 3: unknown result": update(["first"], "--hot-spot", "K2"),
        "no column 'hot_spot'": update(["first", "own"], "--hot-spot", "K1"),
        "no log to pick it from": update([], "--hot-spot", "K1"),
    }
    for cause, outcome in refusals.items():
        assert (outcome.status, cause in outcome.err) == (2, True), outcome.err


def test_columns_line_up_beside_wide_letters(capsys):
    print_table(["name", "n"], [["焊缝", 1], ["weld 1", 2]])
    assert capsys.readouterr().out.splitlines()[-2:] == ["焊缝    1", "weld 1  2"]
