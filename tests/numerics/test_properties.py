"""Seeded properties of any valid table."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import analyse, cautions, load, plain_divergence, quiet_fit, reaches, vector

from oneshot_core import Model, NoEstimateError, OneShotData, Reliability, interval
from oneshot_core.basics import OneShotError
from oneshot_core.diagnostics.refusals import prepare
from oneshot_core.estimation.path import beta_path
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.presentation.exports.json_results import fit_json

models = st.builds(
    Model,
    distribution=st.sampled_from(list(DISTRIBUTIONS)),
    constant_shape=st.booleans(),
    outliers=st.sampled_from(["devices", "devices", "groups"]),
)
wider_models = st.builds(
    replace,
    models,
    duds=st.sampled_from(["estimate", 0.05, None]),
    known=st.sampled_from([{}, {"sigma": 0.7}, {"a0": 2.0}, {"a1": -0.2}]),
)
betas = st.sampled_from([0, 0.01, 0.3, 0.5, 1])


@st.composite
def tables(draw):
    """Half follow a trend in time, and half are arbitrary."""
    groups, trend = draw(st.integers(1, 10)), draw(st.booleans())

    def column(values):
        return np.array(draw(st.lists(st.sampled_from(values), min_size=groups, max_size=groups)), dtype=float)

    time, devices = column([1, 2, 5, 8, 20, 0]), column([10, 1, 4, 30])
    shares = column([0.5, 0, 0.1, 0.3, 0.8, 1])
    failures = np.round(devices * (0.3 * shares + 0.7 * time / (time + 5) if trend else shares))
    stresses = {f"x{j}": column([1, 2, 3, -1]) for j in range(draw(st.integers(0, 2)))}
    return OneShotData.from_columns(time, devices, failures, stresses)


@reaches(30)
@given(tables(), models, betas)
@settings(max_examples=150)
def test_any_table_gives_a_verified_minimum_or_a_typed_error(reached, data, model, beta):
    try:
        fit = quiet_fit(data, beta, **vars(model))
    except NoEstimateError as refusal:
        assert refusal.cause
        assert "nan" not in str(refusal).split()
        return
    if fit.own.fit is None:
        assert model.distribution == "exponential"
        assert not fit.design.data.failures.any()
        return
    reached()
    assert np.isfinite(fit.covariance).all()
    assert min(fit.standard_errors.values()) > 0

    def loss(theta):
        with np.errstate(all="ignore"):
            return plain_divergence(theta, fit.design.data, beta, model.distribution, model.outliers)

    spreads, directions = np.linalg.eigh(fit.covariance)
    floor = loss(vector(fit))
    for step in 1e-3 * (directions * np.sqrt(np.abs(spreads))).T:
        assert min(loss(vector(fit) + step), loss(vector(fit) - step)) >= floor - 1e-11 * (1 + abs(floor))


@reaches(8)
@given(tables(), models, betas)
@settings(max_examples=40)
def test_any_fit_has_profile_bounds_around_its_estimate(reached, data, model, beta):
    try:
        analysis = analyse(data, beta, model=model, bootstrap_runs=100)
    except NoEstimateError:
        return
    if analysis.has_only_bounds:
        return
    reached()
    assert_ordered_bounds(analysis, slack=0)


def assert_ordered_bounds(analysis, slack):
    quantity = analysis.lead
    intervals = [analysis.interval(quantity, method) for method in analysis.methods(quantity) if method != "calibrated"]
    assert all(0 <= each.low <= each.high <= 1 for each in intervals)
    assert intervals[0].low - slack <= intervals[0].estimate <= intervals[0].high + slack


@pytest.mark.slow
@given(
    st.sampled_from(["electro_explosive", "two_minima_2", "two_minima_4", "lower_at_the_edge_1"]),
    betas,
    st.permutations(range(9)),
    st.sampled_from([1e-30, 1e-3, 3600, 1e40]),
    st.sampled_from([(1.8, 32), (1e-20, 0), (1e6, 1e9)]),
)
@settings(max_examples=25)
def test_answer_is_the_same_in_any_row_order_and_units(name, beta, order, time_unit, stress_unit):
    data, (scale, shift) = load(name), stress_unit
    other = replace(data, time=data.time * time_unit, stresses=data.stresses * scale + shift).take(np.array(order))
    stress = data.stress_names[0]
    before = interval(quiet_fit(data, beta), Reliability(12, {stress: 33}))
    after = interval(quiet_fit(other, beta), Reliability(12 * time_unit, {stress: 33 * scale + shift}))
    assert after.estimate == pytest.approx(before.estimate, rel=1e-7)
    assert (after.low, after.high) == pytest.approx((before.low, before.high), abs=1e-4)


def test_recommended_beta_and_bootstrap_ignore_row_order_and_units():
    data = load("simulated_stray_failures")
    other = replace(data, time=data.time / 24, stresses=data.stresses * 1.8 + 32).take(np.arange(12)[::-1])
    assert beta_path(prepare(data, Model())).choices == beta_path(prepare(other, Model())).choices
    stress = data.stress_names[0]
    before = interval(quiet_fit(data, 0.5), Reliability(960, {stress: 60}), "bootstrap")
    after = interval(quiet_fit(other, 0.5), Reliability(40, {stress: 140}), "bootstrap")
    assert after.low == pytest.approx(before.low)


def test_very_tight_lifetimes_fit_like_ordinary_ones():
    data = load("electro_explosive")
    tight = quiet_fit(replace(data, time=1000 * data.time**1e-5), 0.4)
    np.testing.assert_allclose(tight.probabilities, quiet_fit(data, 0.4).probabilities, rtol=1e-6)


def test_eight_stresses_recover_their_simulated_effects():
    random = np.random.default_rng(0)
    stresses, time = random.normal(size=(8, 120)), random.uniform(0.3, 3, 120)
    effects = np.linspace(-0.4, -0.05, 8)
    failures = (random.normal(effects @ stresses, 0.6, (400, 120)) < np.log(time)).sum(axis=0)
    fit = quiet_fit(
        OneShotData.from_columns(time, [400] * 120, failures, dict(zip("abcdefgh", stresses, strict=True))), 0.5
    )
    np.testing.assert_allclose(vector(fit)[1:9], effects, atol=0.02)


@reaches(15)
@given(tables(), wider_models, betas)
@settings(max_examples=80)
def test_any_table_with_duds_and_known_values_gives_sound_results_or_a_typed_error(reached, data, model, beta):
    try:
        results = analyse(data, beta, model=model, bootstrap_runs=100)
    except OneShotError:
        return
    reached()
    assert not re.search(r"\b(nan|inf)\b", " ".join(caution.text for caution in cautions(results)))
    assert 0 <= results.lower_bound(results.lead) <= 1
    if not results.has_only_bounds:
        assert_ordered_bounds(results, slack=1e-12)


@pytest.mark.slow
@reaches(4)
@given(tables(), wider_models, betas)
@settings(max_examples=12)
def test_any_table_gives_strict_json_with_a_claim(reached, data, model, beta):
    try:
        results = analyse(data, beta, model=model, bootstrap_runs=100, required=0.5, one_sided=True)
    except OneShotError:
        return
    reached()
    text = fit_json(results, "")
    result = json.loads(text)
    assert not re.search(r"\b(nan|inf)\b", text)
    assert all(0 <= low <= high <= 1 for low, high in result["reliability"]["intervals"].values())
    assert 0 <= result["claim"]["lower_bound"] <= 1
