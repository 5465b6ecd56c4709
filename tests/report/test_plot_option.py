import pytest
from matplotlib import font_manager

from inspect_plan.report import write_plot

ROUGH = "--tolerance 0.2"
slow = pytest.mark.slow


@pytest.mark.parametrize(
    ("line", "status", "texts"),
    [
        ("grow studies/ship.toml", 0, ["The median crack"]),
        (f"reliability problems/r_s.toml {ROUGH}", 0, ["Design point", "What β depends on"]),
        (f"plan studies/ship.toml --schedule 24 {ROUGH}", 1, ["NOT held", "Without inspections"]),
        pytest.param("update studies/ship.toml --method form", 0, ["After: median", "Origin"], marks=slow),
        pytest.param(f"update studies/ship.toml --sensitivities {ROUGH}", 0, ["Spread", "t_obs"], marks=slow),
        pytest.param(
            f"compare studies/ship.toml --sweep t_obs=10:20:10 --method form {ROUGH}",
            0,
            ["t_obs (years)"],
            marks=slow,
        ),
        pytest.param(f"plan studies/welded_joint.toml --compare {ROUGH}", 0, ["adaptive"], marks=slow),
        pytest.param(
            f"fleet studies/brace.toml --hot-spots tables/jacket.csv {ROUGH}", 0, ["K5"], marks=slow
        ),
        pytest.param("calibrate studies/jacket_joint.toml", 0, ["S-N model"], marks=slow),
    ],
)
def test_a_command_draws_its_result(run_cli, cases, tmp_path, monkeypatch, line, status, texts):
    monkeypatch.chdir(cases)
    outcome = run_cli(*line.split(), "--json", "--plot", tmp_path / "plot.svg")
    assert (outcome.status, bool(outcome.json)) == (status, True), outcome.err
    svg = (tmp_path / "plot.svg").read_text(encoding="utf-8")
    assert [text for text in texts if text not in svg] == []


@pytest.mark.parametrize(("name", "start"), [("pod.PNG", b"\x89PNG"), ("pod.pdf", b"%PDF")])
def test_the_suffix_chooses_the_format(run_cli, tmp_path, name, start):
    trials = tmp_path / "trials.csv"
    trials.write_text("size,hit\n" + "".join(f"{i},{int(i + 3 * (i % 3) > 12)}\n" for i in range(1, 21)))
    assert run_cli("fit", "pod", trials, "--hit", "hit", "--plot", tmp_path / name).status == 0
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(("name", "cause"), [("plot.doc", ".png, .svg or .pdf"), ("no/plot.png", "folder")])
def test_a_bad_name_is_refused_before_the_study_is_read(run_cli, tmp_path, name, cause):
    outcome = run_cli("plan", "missing.toml", "--plot", tmp_path / name)
    assert outcome.status == 2
    assert cause in outcome.err


def test_other_scripts_get_a_font_that_has_them_or_a_warning(tmp_path, monkeypatch):
    # Of the fonts that come with Matplotlib, only STIX has this Japanese letter, and none has the Chinese.
    own = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)

    def warnings(name, file):
        return write_plot([lambda ax: ax.set_yticks([0], [name])], tmp_path / file)

    assert warnings("の", "plot.pdf") == warnings("焊缝", "plot.svg") == ()
    assert b"STIX" in (tmp_path / "plot.pdf").read_bytes()
    (warning,) = warnings("の 焊缝", "plot.png")
    assert "boxes in place of 焊, 缝, which" in warning
