"""What holds for every claim while no assumption is contradicted."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats
from support import reaches

from oneshot_core import Model, NoEstimateError, OneShotData, Reliability
from oneshot_core.analysis.entry import answers_for
from oneshot_core.analysis.settings import Settings
from oneshot_core.claims.claim import claim_on

EXAMPLES, ENOUGH = 20, 12
# The root finder's tolerance is relative to the cumulative hazard.
SLACK = 1e-5


@st.composite
def questions(draw):
    """A stockpile or three ovens, from few failures to most, with duds or scatter or neither."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    ovens, pulls = draw(st.sampled_from([1, 3])), draw(st.integers(2, 5))
    oven, pull = np.indices((ovens, pulls)).reshape(2, -1)
    z = random.uniform(-1.5, 1) + np.log((pull + 1) / pulls) / 0.6 + 0.8 * (oven + 1 - ovens)
    z += draw(st.sampled_from([0, 0.4])) * random.normal(size=len(z))
    devices, duds = np.full(len(z), draw(st.sampled_from([30, 8, 300]))), draw(st.sampled_from([0, 0.03]))
    failures = random.binomial(devices, duds + (1 - duds) * special.ndtr(z))
    stresses = {"Oven": 60 + 15 * oven} if ovens > 1 else {}
    data = OneShotData.from_columns(10.0 * (pull + 1), devices, failures, stresses)
    model = Model(constant_shape=True, relations=dict.fromkeys(stresses, "arrhenius-c"), duds="auto")
    use, time = dict.fromkeys(stresses, draw(st.sampled_from([40, 60]))), 10 * pulls * random.uniform(0.1, 1.5)
    return data, Settings(model=model, use=use, time=time)


def uncontradicted(data, chosen):
    try:
        answers = answers_for(data, chosen)
    except NoEstimateError:
        return None
    return None if answers.claimant.contradicted else answers


@reaches(ENOUGH)
@settings(max_examples=EXAMPLES)
@given(
    question=questions(),
    distribution=st.sampled_from(["weibull", "loglogistic"]),
    beta=st.sampled_from([0, 0.2, 1]),
    outliers=st.sampled_from(["groups", "devices"]),
    seed=st.integers(1, 1000),
)
def test_the_claim_does_not_depend_on_the_starting_distribution_beta_guard_or_seed(
    reached, question, distribution, beta, outliers, seed
):
    data, chosen = question
    if answers := uncontradicted(data, chosen):
        changed = chosen.changed({"distribution": distribution, "beta": beta, "outliers": outliers, "seed": seed})
        assert answers_for(data, changed).claim.lower_bound == answers.claim.lower_bound
        reached()


@pytest.mark.slow
@reaches(ENOUGH)
@settings(max_examples=EXAMPLES)
@given(question=questions())
def test_the_claim_never_rises_with_the_mission_time(reached, question):
    data, chosen = question
    if answers := uncontradicted(data, chosen):
        missions = (Reliability(chosen.time * ratio, chosen.use) for ratio in (0.01, 0.5, 1, 1.02, 3))
        assert np.diff([answers.claim_on(mission).lower_bound for mission in missions]).max() <= SLACK
        reached()


@pytest.mark.slow
@reaches(ENOUGH)
@settings(max_examples=EXAMPLES)
@given(question=questions())
def test_the_claim_never_rises_with_the_confidence(reached, question):
    data, chosen = question
    if answers := uncontradicted(data, chosen):
        even, *claims = (claim_on(answers.claimant, answers.lead, each) for each in (0.5, 0.9, 0.905, 0.999))
        # Below 90%, the devices at the use condition may take over from a bound that they alone contradict.
        claims = claims if even.evidence else [even, *claims]
        assert np.diff([each.lower_bound for each in claims]).max() <= SLACK
        reached()


def test_asking_for_more_confidence_does_not_silence_the_devices_at_the_use_condition():
    failures = [0, 10, 140, 32, 0, 87, 206, 188, 13, 70, 178, 190]
    data = OneShotData.from_columns([10, 20, 30, 40] * 3, [300] * 12, failures, {"Oven": np.repeat([60, 75, 90], 4)})
    answers = answers_for(data, Settings(model=Model(constant_shape=True), use={"Oven": 60}, time=31))
    for level in (0.9, 0.95, 0.99):
        exact = stats.binomtest(160, 300, alternative="greater").proportion_ci(level).low
        assert claim_on(answers.claimant, answers.lead, level).lower_bound <= exact + SLACK


@pytest.mark.slow
@reaches(ENOUGH)
@settings(max_examples=2 * EXAMPLES)
@given(question=questions(), ratio=st.sampled_from([0.999, 1.001, 0.7, 1.5]))
def test_the_verdict_and_the_service_life_agree(reached, question, ratio):
    data, chosen = question
    if (answers := uncontradicted(data, chosen)) and 0 < answers.claim.lower_bound < 1:
        # A requirement that allows a little more, or a little less, hazard than is claimed.
        asked = answers_for(data, chosen.changed({"required": answers.claim.lower_bound**ratio}))
        assert asked.claim.met == (asked.service_life_claim.lower_bound >= chosen.time)
        reached()


@reaches(ENOUGH)
@settings(max_examples=EXAMPLES)
@given(question=questions(), seed=st.integers(0, 1000))
def test_splitting_or_reordering_rows_changes_nothing(reached, question, seed):
    (data, chosen), random = question, np.random.default_rng(seed)
    part = random.integers(1, data.devices)
    failed = random.hypergeometric(data.failures.astype(int), (data.devices - data.failures).astype(int), part)
    twice = data.take(np.tile(np.arange(len(data)), 2))
    split = replace(
        twice, devices=np.append(part, data.devices - part), failures=np.append(failed, data.failures - failed)
    )
    whole, parts = (answers_for(each, chosen) for each in (data, split.take(random.permutation(len(split)))))
    assert parts.claim.lower_bound == pytest.approx(whole.claim.lower_bound, abs=2e-4)
    reached()


@settings(max_examples=2 * EXAMPLES)
@given(question=questions(), seed=st.integers(0, 1000), knows=st.booleans())
def test_a_perfect_record_claims_at_least_as_much_as_one_with_a_dud(question, seed, knows):
    (data, chosen), random = question, np.random.default_rng(seed)
    if knows and data.stress_names:
        chosen = chosen.changed({"known": {"energy": (0.7, 1.0)}})
    perfect = replace(data, devices=random.integers(5, 400, len(data)).astype(float), failures=0 * data.failures)
    one_dud = replace(perfect, failures=1.0 * (np.arange(len(data)) == random.integers(len(data))))
    assert answers_for(perfect, chosen).claim.lower_bound >= answers_for(one_dud, chosen).claim.lower_bound - SLACK


@reaches(ENOUGH)
@settings(max_examples=EXAMPLES)
@given(question=questions())
def test_each_what_if_is_the_claim_that_it_describes(reached, question):
    data, chosen = question
    claim = answers_for(data, chosen).claim
    asked = {
        "linear:Oven": {"relations": {"Oven": "linear"}},
        "varying-shape": {"constant_shape": False},
        "lots": {"set_aside": (("lots", "One build"),)},
    }
    for assumption in claim.claimant.assumptions:
        other = answers_for(data, chosen.changed(asked[assumption.alternative.name]))
        assert claim.under(assumption) == other.claim.lower_bound
        reached()
