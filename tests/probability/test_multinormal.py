import math

import numpy as np
import pytest
from scipy import special

from inspect_plan.errors import InputError
from inspect_plan.probability import log_multinormal_cdf, multinormal_cdf


def one_factor(upper, loadings):
    """ln P for correlations loading_i * loading_j, by the trapezoid rule over the common factor."""
    z, upper, loadings = np.linspace(-40, 40, 40_001)[:, None], np.array(upper), np.array(loadings)
    terms = special.log_ndtr((upper - loadings * z) / np.sqrt(1 - loadings**2)).sum(axis=1) - z[:, 0] ** 2 / 2
    matrix = np.outer(loadings, loadings)
    np.fill_diagonal(matrix, 1)
    return special.logsumexp(terms) + math.log(0.002 / math.sqrt(2 * math.pi)), matrix


def test_the_far_corner():
    assert multinormal_cdf([-7, -7], [[1, 0.5], [0.5, 1]]) / 5.056e-17 == pytest.approx(1, rel=1e-3)


def test_two_variables_anywhere():
    rng = np.random.default_rng(0)
    for _ in range(150):
        upper, loading = rng.uniform(-12, 6, 2), rng.choice([0.1, 0.6, 0.9, 0.99, 0.9999])
        exact, matrix = one_factor(upper, [loading, rng.choice([-1, 1]) * loading])
        assert log_multinormal_cdf(upper, matrix) == pytest.approx(exact, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("rho", [-1, -1 + 1e-12, -0.3, 0.9, 1 - 1e-12, 1])
def test_sheppards_orthant(rho):
    exact = 0.25 + math.asin(rho) / (2 * math.pi)
    assert multinormal_cdf([0, 0], [[1, rho], [rho, 1]]) == pytest.approx(exact, rel=1e-8, abs=1e-15)


@pytest.mark.parametrize("count", [3, 5, 12, 30])
@pytest.mark.parametrize("centre", [1.5, -2, -7])
def test_many_variables_far_out(count, centre):
    rng = np.random.default_rng(count)
    upper = centre + rng.normal(size=count)
    exact, matrix = one_factor(upper, rng.uniform(-0.3, 0.95, count))
    assert log_multinormal_cdf(upper, matrix) == pytest.approx(exact, abs=5e-4 if count < 10 else 5e-3)


def test_singular_matrices():
    normals = np.array([[1, 0], [-1, 0], [0, 1], [1, 0], [0.6, 0.8]])  # a box, a repeat and an idle plane
    exact = (special.ndtr(-7) - special.ndtr(-7.2)) * special.ndtr(-6)
    assert multinormal_cdf([-7, 7.2, -6, -5, 0], normals @ normals.T) / exact == pytest.approx(1, rel=5e-4)
    assert multinormal_cdf([-7, 6, -6, -5, 0], normals @ normals.T) == 0


def test_three_planes_in_two_dimensions_against_a_grid():
    angles, upper = np.array([0.0, 1.2, 0.5]), np.array([-4.0, -4.0, -5.2])
    normals = np.column_stack([np.cos(angles), np.sin(angles)])
    x = np.linspace(-10, -4, 60_001)
    highest = np.min((upper[1:] - x[:, None] * normals[1:, 0]) / normals[1:, 1], axis=1)
    exact = np.trapezoid(np.exp(-(x**2) / 2) * special.ndtr(highest), x) / math.sqrt(2 * math.pi)
    assert multinormal_cdf(upper, normals @ normals.T) / exact == pytest.approx(1, rel=5e-4)


def test_infinite_limits_and_bad_matrices():
    assert multinormal_cdf([np.inf, 0], np.eye(2)) == 0.5
    assert multinormal_cdf([-np.inf, 0], np.eye(2)) == 0
    assert multinormal_cdf([], np.eye(0)) == 1
    with pytest.raises(InputError, match="semi-definite"):
        multinormal_cdf([0, 0, 0], [[1, 0.9, 0.9], [0.9, 1, 0], [0.9, 0, 1]])


@pytest.mark.parametrize("matrix", [[[4, 0.5], [0.5, 1]], [[1, 0], [0.5, 1]]])
def test_a_covariance_or_half_a_matrix_is_not_taken_for_a_correlation(matrix):
    with pytest.raises(InputError, match="symmetric, with 1 on its diagonal"):
        multinormal_cdf([-1, -1], matrix)
