"""What releases 1.0.0 and 1.1.0 gave, which holds after the upgrade steps in CHANGELOG.md but for the claims.

The files in the releases' folders were written by them: never regenerate those.
"""

import json
import shlex

import program
import program_1_1
import pytest
from support import FILES, ROOT, run_answering, run_json, separate

import oneshot_core as oneshot
from oneshot_core.analysis.saved import open_analysis

PROGRAMS = {"release_1": program, "release_1_1": program_1_1}
# Later releases may reword these, and add to the lists among them.
WORDING = {"warnings", "version", "text"}
NAMED_BY = {"findings": "code", "provisos": "code"}
WORKED_OUT_ANEW = {"claim", "claiming", "planning"}
# Under these commands a few simulated tables in a thousand have several minima, and rounding decides which a refit
# finds. The other commands pin the simulated bounds.
SIMULATED = {"bootstrap", "calibrated"}
WITH_SEVERAL_MINIMA = {
    "fit data/electro_explosive.csv",
    "fit data/electro_explosive.csv --use temperature_C=25 --time 10 --require 0.5 --bootstrap-runs 100",
    "fit data/electric_current.csv --beta 0.6 --distribution weibull --relation current=power --use temperature=25 "
    "--use current=35 --time 60 --bootstrap-runs 200",
}


def pinned(release, name):
    return json.loads((ROOT / "tests" / release / "files" / f"{name}.json").read_text(encoding="utf-8"))


# Those releases planned for a model's own bound.
COMMANDS = {
    command: then
    for release in PROGRAMS
    for command, then in pinned(release, "commands").items()
    if not command.startswith("plan") or "--demonstrate" in command
}


def not_simulated(results):
    if not isinstance(results, dict):
        return results
    return {key: not_simulated(value) for key, value in results.items() if key not in SIMULATED}


def assert_kept(now, then, where=""):
    """Later releases may add keys, and reword cautions."""
    if isinstance(then, dict):
        for key, value in then.items():
            if key in WORKED_OUT_ANEW:
                continue
            if key in WORDING:
                assert type(now[key]) is type(value), f"{where}.{key}"
                assert now[key] or not value, f"{where}.{key}"
            elif key in NAMED_BY:
                # The caution on running totals is a question now.
                value = [each for each in value if each["code"] != "running_totals"]
                by_name = ({each[NAMED_BY[key]]: each for each in listed} for listed in (now[key], value))
                assert_kept(*by_name, f"{where}.{key}")
            else:
                assert_kept(now[key], value, f"{where}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), where
        for index, pair in enumerate(zip(now, then, strict=True)):
            assert_kept(*pair, f"{where}[{index}]")
    else:
        assert now == (pytest.approx(then, rel=1e-6, abs=1e-12) if isinstance(then, float) else then), where


@pytest.mark.parametrize("command", COMMANDS)
def test_commands_and_saved_analyses_give_what_they_gave(command, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    then, words = COMMANDS[command], shlex.split(command)
    if words[0] == "fit" and not words[1].endswith(".json"):
        words += ["--model", "paper"]
    if isinstance(then, int):
        assert run_answering(capsys, *words, "--json")[0] == then
    else:
        assert_kept(run_json(capsys, *words), not_simulated(then) if command in WITH_SEVERAL_MINIMA else then)


@pytest.mark.parametrize("release", PROGRAMS)
def test_a_program_that_uses_every_documented_name_gives_what_it_gave(release, monkeypatch):
    fit = oneshot.fit

    def upgraded(data, beta=0.5, model=None, check=True):
        return fit(separate(data), beta, model or oneshot.Model(), check=check)

    monkeypatch.setattr(oneshot, "fit", upgraded)
    assert_kept(json.loads(json.dumps(PROGRAMS[release].results())), pinned(release, "program"))


def test_format_3_opens_with_its_profile_range_source_and_acceptance_record(capsys):
    saved = FILES / "analysis_v3.json"
    settings, result = open_analysis(saved.read_bytes())[1], run_json(capsys, "claim", saved)
    assert (settings.acceptance, settings.exclusion_reasons) == ((1, 2000), ((3, "Simulated fault"),))
    assert settings.sources == {"energy": "Simulated study"}
    assert result["estimate"] == pytest.approx(0.996086, abs=1e-6)
    assert (
        sum("saved by OneShot 1.2.0" in text and "may have given another" in text for text in result["warnings"]) == 1
    )


def test_format_3_opens_with_its_threshold_test(capsys):
    all_fire = run_json(capsys, "threshold", FILES / "threshold_v3.json")["all_fire"]
    assert (all_fire["bound"], all_fire["required"]) == pytest.approx((12.7456, 18), abs=1e-3)
