"""Earlier storage and step stress, from a file to a claim. All tables are simulated."""

import pytest
from support import FILES, run_json

import oneshot_core as oneshot

AGED, STEPS = FILES / "aged_in_store_then_in_ovens.csv", FILES / "step_stress.csv"
IN_STORE = ["--column", "prior_age=Stored before", "--stored-at", "Temp=25", "--counts", "separate"]
AGED_FLAGS, STEP_FLAGS = [*IN_STORE, "--time", 900], ["--steps", "--time", 520]
LIKELIHOOD = ["--beta", 0, "--constant-shape", "--relation", "Temp=arrhenius-c", "--one-sided", "--bootstrap-runs", 100]


def bound(capsys, path, *flags):
    return run_json(capsys, "claim", path, *flags)["claim"]["lower_bound"]


# The expected figures are from a separate multi-start solver.
@pytest.mark.parametrize(
    ("path", "flags", "estimate", "lower"), [(AGED, AGED_FLAGS, 0.8016, 0.7196), (STEPS, STEP_FLAGS, 0.9453, 0.6743)]
)
def test_the_fit_matches_a_separate_solver(capsys, path, flags, estimate, lower):
    found = run_json(capsys, "fit", path, *flags, *LIKELIHOOD, "--use", "Temp=25")["reliability"]
    assert found["estimate"] == pytest.approx(estimate, abs=2e-4)
    assert found["intervals"]["profile"][0] == pytest.approx(lower, abs=1e-3)


@pytest.mark.parametrize(("path", "flags"), [(AGED, AGED_FLAGS), (STEPS, STEP_FLAGS)])
def test_a_saved_analysis_gives_the_same_claim(capsys, tmp_path, path, flags):
    first = bound(capsys, path, *flags, "--use", "Temp=25", "--save", tmp_path / "a.json")
    assert bound(capsys, tmp_path / "a.json") == first


def test_a_saved_analysis_takes_another_condition_in_store(capsys, tmp_path):
    bound(capsys, AGED, *AGED_FLAGS, "--use", "Temp=25", "--save", tmp_path / "a.json")
    direct = bound(capsys, AGED, *[str(word).replace("=25", "=30") for word in AGED_FLAGS], "--use", "Temp=25")
    assert bound(capsys, tmp_path / "a.json", "--stored-at", "Temp=30") == direct


def test_an_earlier_age_of_zero_changes_nothing(capsys, tmp_path):
    (path := tmp_path / "new.csv").write_text(AGED.read_text().replace(",400,", ",0,").replace(",800,", ",0,"))
    question = ["--use", "Temp=25", "--time", 100]
    assert bound(capsys, path, *IN_STORE, *question) == bound(
        capsys, path, "--column", "ignore=Stored before", "--counts", "separate", *question
    )


def test_steps_that_keep_their_stress_give_the_fit_of_plain_inspections():
    rows = b"Hours,Temp,At risk,Failed\n10,60,50,2\n20,60,48,5\n30,60,43,9\n4,80,50,6\n8,80,44,15\n12,80,29,14"
    data, model = oneshot.read_data(rows), oneshot.Model(constant_shape=True)
    plain, stepped = (oneshot.fit(each, 0.3, model).parameters for each in (data, data.with_steps()))
    assert dict(stepped) == pytest.approx(dict(plain), rel=1e-7)


def test_the_api_gives_the_commands_claim(capsys):
    options = oneshot.ReadOptions(roles=(("Stored before", "prior_age"),), stored_at={"Temp": 25}, counts="separate")
    found = oneshot.claim(oneshot.read_data(AGED, options), oneshot.Reliability(900, {"Temp (C)": 25}))
    assert found.lower_bound == pytest.approx(bound(capsys, AGED, *AGED_FLAGS, "--use", "Temp=25"))
