"""Ranges, the acceptance record, a storage profile and advice, on the command line, in the report and once saved."""

import html
import math
import re
import shlex

import pytest
from support import path_of, run_json

from oneshot_core.cli import main

IGNITERS = [str(path_of("good_igniters")), "--time", "5y", "--require", "0.9"]
DEPOT = ["--use", "Oven=10:30%,25:50%,45:20%", "--device-age", "2y"]
RANGE = ["--fix", "energy=0.7:1.0"]
KNOWLEDGE = [*RANGE, "--source", "energy=Study <b>7</b>", "--acceptance", "1/2000"]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    files = ["--report", str(folder / "report.html"), "--save", str(folder / "saved.json")]
    assert main(["claim", *IGNITERS, *DEPOT, *KNOWLEDGE, *files]) == 0
    return folder


@pytest.fixture
def result(capsys):
    capsys.readouterr()
    return run_json(capsys, "claim", *IGNITERS, *DEPOT, *KNOWLEDGE)


@pytest.mark.parametrize(
    "words",
    ["0.7 to 1 eV", "Study &lt;b&gt;7&lt;/b&gt;", "2,000", "Share of the ageing", "remain", "keep to a known range"],
)
def test_the_report_states_what_was_added(written, words):
    assert words in (written / "report.html").read_text(encoding="utf-8")


def test_a_saved_analysis_gives_the_same_results(written, result, capsys):
    assert run_json(capsys, "claim", written / "saved.json") == result


def test_the_reports_command_gives_the_same_claim(written, result, capsys, monkeypatch):
    report = (written / "report.html").read_text(encoding="utf-8")
    command = shlex.split(html.unescape(re.search(r">oneshot ((?:claim|fit) [^<]*)", report)[1]))
    monkeypatch.chdir(path_of("good_igniters").parent)
    assert run_json(capsys, *command)["claim"] == result["claim"]


def test_the_remaining_life_and_the_failure_rate_follow_from_the_claim(result):
    assert result["service_life"]["remaining"] == pytest.approx(result["service_life"]["claim"] - 2 * 8766)
    assert result["failure_rate_fit"]["claim"] == pytest.approx(
        -math.log(result["claim"]["lower_bound"]) / 43_830 * 1e9
    )


def test_a_range_with_no_source_is_a_proviso(result, capsys):
    unsourced = run_json(capsys, "claim", *IGNITERS, *DEPOT, *RANGE)
    assert [each["code"] for each in unsourced["claim"]["provisos"]] == ["unsourced"]
    assert result["claim"]["provisos"] == []


def test_a_missed_requirement_comes_with_advice(capsys):
    advice = run_json(capsys, "claim", path_of("good_igniters"), "--use=Oven=25", "--time=15y", "--require=0.9")[
        "advice"
    ]
    assert [way["kind"] for way in advice["ways"]] == ["know_an_effect", "age_more_devices"]


@pytest.mark.slow
def test_fit_takes_them_all(capsys):
    model = ["--constant-shape", "--relation=Oven=arrhenius-c", "--bootstrap-runs=200"]
    found = run_json(capsys, "fit", *IGNITERS, *DEPOT, *KNOWLEDGE, *model)
    assert 0.9 < found["claim"]["lower_bound"] < found["reliability"]["estimate"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--use", "Oven=10:30%,25:50%"], "add up to 80%"),
        (["--use", "Oven=-300:50%,25:50%"], "-300|−300"),
        ([*DEPOT, "--no-constant-shape"], "constant shape"),
        (["--use", "Oven=25", "--fix", "energy=1.0:0.7"], "lower end first"),
        (["--use", "Oven=25", "--acceptance", "2000/1"], "the duds first"),
    ],
)
def test_what_makes_no_sense_is_refused_in_plain_words(flags, message, capsys):
    assert main(["claim", *IGNITERS, *flags]) in {2, 3}
    assert re.search(message, capsys.readouterr().err)


def test_with_no_survivor_the_failure_rate_is_not_zero(capsys):
    found = run_json(
        capsys, "claim", path_of("good_igniters"), "--use", "Oven=400", "--time", "1000y", "--distribution", "weibull"
    )
    assert (found["estimate"], found["failure_rate_fit"]["estimate"]) == (0, None)


@pytest.mark.parametrize(("oven", "says_what_to_do"), [(-60, True), (60, False)])
def test_only_an_extrapolation_that_is_a_proviso_says_what_to_do(oven, says_what_to_do, capsys):
    findings = run_json(capsys, "claim", *IGNITERS, "--use", f"Oven={oven}")["findings"]
    (text,) = (each["text"] for each in findings if each["code"] == "extrapolation")
    assert ("test devices nearer the use condition" in text) is says_what_to_do
