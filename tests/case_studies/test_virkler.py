import tomllib

import pandas as pd
import pytest
from scipy import stats

import inspect_plan as ip
from case_studies import virkler


def test_the_later_readings_lie_within_the_predicted_intervals(capsys):
    sizes = virkler.later_sizes()
    assert sizes["cycles"].tolist() == [180_000, 200_000, 220_000]
    assert sizes["measured"].between(sizes["p05"], sizes["p95"]).all()
    virkler.print_remaining_life()
    assert "cycles left" in capsys.readouterr().out


@pytest.fixture(scope="module")
def fit():
    return virkler.fit()


@pytest.mark.pymc
@pytest.mark.slow
def test_intervals_hold_and_updating_pays(fit):
    assert fit.trustworthy
    assert fit.correlation < -0.99
    assert fit.validation.count == 68
    assert 0.82 <= fit.validation.coverage <= 0.97
    assert fit.validation.error_ratio <= 0.7
    assert abs(virkler.scores(fit)["short"]) < 0.5 * fit.validation.error


@pytest.mark.pymc
@pytest.mark.slow
@pytest.mark.xfail(strict=True, reason="4 of the 68 do, which is 5.9%. Exact intervals give 3.4 on average.")
def test_at_most_one_crack_in_twenty_outgrows_its_interval(fit):
    assert fit.validation.unsafe <= 0.05


@pytest.mark.pymc
@pytest.mark.slow
def test_without_model_error_updating_is_overconfident(fit):
    plain, wandering = (virkler.scores(one)["above"] for one in (virkler.fit(bands=0), fit))
    assert stats.binom.sf(plain - 1, 68, 0.05) < 0.01
    assert stats.binom.sf(wandering - 1, 68, 0.05) > 0.25


@pytest.mark.pymc
@pytest.mark.slow
def test_the_pasted_study_reproduces_the_measurements(fit, tmp_path):
    kept = [
        table for table in virkler.STUDY.read_text().split("\n\n") if not table.startswith(("[var", "[gro"))
    ]
    (path := tmp_path / "pasted.toml").write_text("\n\n".join([*kept, fit.toml]))
    assert tomllib.loads(fit.toml)["growth"]["model_error"]["std"] == fit.model_error.std
    paths = ip.simulate(ip.load_study(path), samples=5000, times=[200_000])
    measured = pd.read_csv(virkler.DATA).query("cycles == 200_000")["size"]
    assert paths.size.mean() == pytest.approx(measured.mean(), rel=0.05)
    assert paths.size.std() == pytest.approx(measured.std(), rel=0.25)
    # The readings stop at 37 mm of 49.8, so the life is an extrapolation.
    assert paths.life.mean() == pytest.approx(virkler.MEASURED_LIFE[0], rel=0.05)
    assert paths.life.mean() == pytest.approx(virkler.lives(fit)[0], rel=0.003)
