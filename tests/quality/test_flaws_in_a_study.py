import pickle

import pytest

import inspect_plan as ip

PLAIN = 'a0 = { distribution = "exponential", mean = 0.11 }'
# Exponential flaws of mean 0.22 mm, filtered by this POD, are exponential with the study's own 0.11 mm.
SHOP = '\n[techniques.shop]\npod = { type = "exponential", mean = "reach" }\n'
FLAWS = 'distribution = "weld_flaws", size = { distribution = "exponential", mean = 0.22 }'


@pytest.fixture
def study_with(cases, tmp_path):
    def write(keys):
        text = (cases / "studies/brace.toml").read_text(encoding="utf-8")
        assert PLAIN in text
        text = text.replace(PLAIN, f"a0 = {{ {keys} }}").replace("[parameters]", "[parameters]\nreach = 0.22")
        (tmp_path / "flaws.toml").write_text(text + SHOP, encoding="utf-8")
        return tmp_path / "flaws.toml"

    return write


@pytest.mark.parametrize("method", ["auto", "form", "sorm"])
def test_gives_the_answer_of_the_equal_plain_distribution(study_with, cases, method):
    found = ip.update(ip.load_study(study_with(f'{FLAWS}, technique = "shop"')), method)
    assert found.beta == pytest.approx(
        ip.update(ip.load_study(cases / "studies/brace.toml"), method).beta, abs=3e-3
    )


def test_follows_parameters_and_several_inspections(study_with):
    study = ip.load_study(study_with(f'{FLAWS}, technique = ["shop", "shop"], shared = true'))
    assert study.variables["a0"].mean == pytest.approx(0.22 / 3, rel=1e-5)
    sent = pickle.loads(pickle.dumps(study))
    assert sent.with_parameters(reach=0.44).variables["a0"].mean == pytest.approx(0.11, rel=1e-5)


def test_deepest_flaw_of_a_partly_inspected_weld(study_with):
    study = ip.load_study(study_with(f'{FLAWS}, technique = "shop", coverage = 0.5, rate = 40, length = 2'))
    # At this depth, 1/e² of the flaws as welded lie above, and the POD leaves 1/(2 e²) of those.
    share = 2.718281828**-2
    assert study.variables["a0"].logcdf(0.44) == pytest.approx(-80 * share * (0.5 + 0.25 * share), rel=1e-5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('distribution = "weld_flaws"', "'size' is missing"),
        ('distribution = "weld_flaw"', "Did you mean 'weld_flaws'"),
        (f'{FLAWS}, technique = "shops"', "Did you mean 'shop'"),
        (f"{FLAWS}, mean = 1", "Move it into size"),
        (f"{FLAWS}, rate = 2", "'rate' and 'length'"),
        (f"{FLAWS}, coverage = 0.5", "Name the 'technique'"),
        (f'{FLAWS}, technique = "shop", coverage = 50', "coverage is"),
        (f'{FLAWS}, rate = "q", length = 1', "rate: 'q' is a random variable"),
        ('distribution = "exponential", mean = 1, technique = "shop"', "belongs to"),
    ],
)
def test_faults_name_the_key(study_with, run_cli, keys, message):
    outcome = run_cli("update", study_with(keys))
    assert outcome.status == 2
    assert "variables.a0" in outcome.err
    assert message in outcome.err


@pytest.mark.pymc
@pytest.mark.slow
def test_the_cross_check_takes_it(cases):
    assert ip.check(ip.load_study(cases / "studies/welded_joint.toml", stress_error=1.6)).agrees
