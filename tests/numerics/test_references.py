"""Against a separate solver and against the paper's example tables."""

import json
import shlex

import pytest
from support import FILES, ROOT, quiet_fit, run_answering, run_json, vector

from oneshot_core import MeanLife, Parameter, Reliability, interval
from oneshot_core.cli import main

CASES = [
    case
    for name in ("references.json", "field_references.json")
    for case in json.loads((FILES / name).read_text(encoding="utf-8"))
]
PAPER = json.loads((FILES / "paper_examples.json").read_text(encoding="utf-8"))


def assert_contains(got, want, where=""):
    if isinstance(want, dict) and "between" in want:
        assert want["between"][0] <= got <= want["between"][1], where
    elif isinstance(want, bool):
        assert got is want, where
    elif isinstance(want, dict):
        for key, value in want.items():
            assert_contains(got[key], value, f"{where}.{key}")
    else:
        tolerance = {"rel": 2e-3, "abs": 1e-4} if "profile" in where else {"rel": 1e-4, "abs": 1e-12}
        assert got == pytest.approx(want, **tolerance), where


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file'].split('/')[-1]} {case['args']}")
def test_command_line_matches_the_separate_solver(case, capsys):
    words = ["fit", str(ROOT / case["file"]), "--model", "paper", *shlex.split(case["args"]), "--bootstrap-runs", "100"]
    if "exit" in case:
        status, printed = (main(words), capsys.readouterr()) if case["exit"] == 2 else run_answering(capsys, *words)
        assert status == case["exit"]
        said = printed.err
    else:
        result = run_json(capsys, *words)
        assert_contains(result, case["expect"])
        said = " ".join(result["warnings"])
    assert said or not case.get("warns")
    assert all(word.lower() in said.lower() for word in case.get("mentions", []))


def paper_rows(name, beta):
    fit = quiet_fit(name, float(beta))
    if name == "electro_explosive":
        # The row that the paper labels R(35;10) is at stress 30.
        time, uses = 10, [{"temperature_C": 25}, {"temperature_C": 30}]
    else:
        # The row that it labels R(35,50;60) is at stresses (25, 50).
        time, uses = 60, [{"temperature": 25, "current": 35}, {"temperature": 25, "current": 50}]
    asked = [(Parameter(symbol), "asymptotic") for symbol in fit.parameters]
    asked += [*((Reliability(time, use), "logit") for use in uses), (MeanLife(uses[0]), "log")]
    return [interval(fit, quantity, method) for quantity, method in asked]


@pytest.mark.parametrize(
    ("name", "beta"),
    [("electro_explosive", "0"), ("electro_explosive", "0.4"), ("electro_explosive", "0.6"), ("electric_current", "0")],
)
def test_estimates_and_intervals_match_the_papers_converged_columns(name, beta):
    for ours, printed in zip(paper_rows(name, beta), PAPER[name][beta], strict=True):
        assert [ours.estimate, ours.low, ours.high] == pytest.approx(printed, rel=1.5e-3, abs=1e-5)


def test_electro_explosive_at_beta_02_is_the_minimum_that_the_paper_stopped_short_of():
    assert vector(quiet_fit("electro_explosive", 0.2)) == pytest.approx(
        [4.78904, -0.04317, 0.70517, -0.01627], abs=1e-5
    )


@pytest.mark.parametrize("beta", ["0.2", "0.4", "0.6"])
def test_electric_current_parameters_are_within_the_one_percent_by_which_the_paper_stopped_short(beta):
    for ours, (estimate, low, high) in zip(
        paper_rows("electric_current", beta)[:6], PAPER["electric_current"][beta], strict=False
    ):
        assert ours.estimate == pytest.approx(estimate, rel=0.01)
        assert [ours.low, ours.high] == pytest.approx([low, high], abs=0.01 * (high - low))
