"""Earlier storage and step stress, from a file to a claim. All tables are simulated."""

import pytest
from support import FILES, path_of, run_json

import oneshot_core as oneshot
from oneshot_core.cli import main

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


OVENS, LOG = path_of("three_ovens"), FILES / "bunker_log.csv"
MISSION = ["--counts", "separate", "--time", 260]


def short_log(folder, header="Hours,Temp (°F)"):
    """10, 25 and 45 °C for 30, 50 and 20% of the time."""
    rows = (f"{hour},{reading}" for hour, reading in enumerate([50] * 3 + [77] * 5 + [113] * 2))
    (folder / "log.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    return folder / "log.csv"


@pytest.mark.slow
@pytest.mark.parametrize("command", ["claim", "fit"])
def test_a_log_gives_the_claim_of_its_typed_profile(capsys, tmp_path, command):
    flags = [command, OVENS, *MISSION, "--constant-shape", "--relation", "Temp=arrhenius-c"]
    typed = run_json(capsys, *flags, "--use", "Temp=10:30%,25:50%,45:20%")["claim"]["lower_bound"]
    assert run_json(capsys, *flags, "--part-year", "--use-log", short_log(tmp_path))["claim"][
        "lower_bound"
    ] == pytest.approx(typed)


def test_a_plan_follows_a_log_and_repeats_its_cautions(capsys, tmp_path):
    flags = ["plan", OVENS, *MISSION, "--constant-shape", "--relation", "Temp=arrhenius-c", "--runs", 20]
    flags += ["--range", "Temp=50:90", "--longest", 30, "--devices", 60]
    typed = run_json(capsys, *flags, "--use", "Temp=10:30%,25:50%,45:20%")
    assert run_json(capsys, *flags, "--part-year", "--use-log", short_log(tmp_path)) == typed
    main([*map(str, flags), "--part-year", "--use-log", str(short_log(tmp_path))])
    assert "Caution: The log covers 10 h" in capsys.readouterr().err


@pytest.mark.slow
def test_the_saved_analysis_and_its_report_keep_the_log_and_its_cautions(capsys, tmp_path):
    first = bound(capsys, OVENS, *MISSION, "--use-log", LOG, "--save", tmp_path / "a.json")
    again = run_json(capsys, "claim", tmp_path / "a.json", "--report", tmp_path / "r.html")
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert again["claim"]["lower_bound"] == first
    assert any("The log has a gap" in warning for warning in again["warnings"])
    assert "from the log “bunker_log.csv”" in report
    assert "The log has a gap" in report


def test_a_relation_gives_the_unit_that_the_test_lacks(capsys, tmp_path):
    (path := tmp_path / "bare.csv").write_text(OVENS.read_text().replace("Temp (C)", "Temp"))
    flags = [*MISSION, "--part-year", "--use-log", short_log(tmp_path)]
    assert bound(capsys, path, *flags, "--relation", "Temp=arrhenius-c") == bound(capsys, OVENS, *flags)


def test_a_short_log_is_used_with_a_saved_analysis_only_on_request(capsys, tmp_path):
    saved, flags = tmp_path / "a.json", ["--use-log", short_log(tmp_path)]
    typed = bound(capsys, OVENS, *MISSION, "--use", "Temp=10:30%,25:50%,45:20%", "--save", saved)
    assert main(["claim", str(saved), *map(str, flags)]) == 2
    assert "--part-year" in capsys.readouterr().err
    assert bound(capsys, saved, *flags, "--part-year") == pytest.approx(typed)


def test_a_stress_is_not_given_twice(capsys):
    assert main(["claim", str(OVENS), "--use", "Temp=25", "--use-log", str(LOG)]) == 2
    assert "Both --use and --use-log" in capsys.readouterr().err
