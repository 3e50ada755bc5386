"""`oneshot claim`, `claim(data)` and the standard model."""

import html
import json
import re
import shlex
import textwrap
from dataclasses import asdict

import pytest
from support import FILES, ROOT, load, path_of, run_answering, run_json

import oneshot_core as oneshot
from oneshot_core import BLife, InputError, Model, OneShotData, Reliability, standard_model
from oneshot_core.analysis.saved import open_analysis
from oneshot_core.cli import main

IGNITERS = [str(path_of("good_igniters")), "--use", "Oven=25", "--time", "10y", "--require", "0.9"]
STOCKPILE = [str(path_of("unequal_lots")), "--time", "15", "--require", "0.8"]


def printed(capsys, *words):
    assert main(list(map(str, words))) == 0
    return capsys.readouterr().out


def refusal(capsys, *words):
    status = main(list(map(str, words)))
    return status, capsys.readouterr().err


def with_stress(name, values=(40, 60), unit=""):
    return OneShotData.from_columns([10, 10], [20, 20], [2, 9], {name: values}, stress_units=[unit])


@pytest.mark.parametrize(
    ("data", "relation"),
    [
        (with_stress("Oven", unit="°C"), "arrhenius-c"),
        (with_stress("T (C)"), "arrhenius-c"),
        (with_stress("U (V)"), "power"),
        (with_stress("temperature_F"), "arrhenius-f"),
        (with_stress("Temp (K)", (320, 350)), "arrhenius-k"),
        (with_stress("Humidity"), "power"),
        (with_stress("Supply", unit="V"), "power"),
        (with_stress("Current"), "power"),
        (with_stress("Load"), "power"),
        (with_stress("Pressure"), "power"),
        (with_stress("Voltage", (0, 5)), "linear"),
        (with_stress("Thickness"), "linear"),
    ],
    ids=lambda each: each if isinstance(each, str) else each.stress_names[0],
)
def test_the_standard_model_gives_each_stress_its_usual_relation(data, relation):
    assert standard_model(data).relation(*data.stress_names) == relation


def test_the_standard_model_is_lognormal_with_a_constant_shape():
    assert standard_model(load("turbine_wheels")) == Model(distribution="lognormal", constant_shape=True, duds="auto")


def test_a_temperature_with_no_unit_is_asked_about():
    with pytest.raises(InputError, match="gives no unit"):
        standard_model(with_stress("Temp"))


def test_each_answer_to_that_question_is_a_flag_that_works(tmp_path, capsys):
    (path := tmp_path / "lab.csv").write_text("Temp,Days,Tested,Failed\n330,9,40,3\n330,20,45,14\n350,9,42,16\n")
    command = ["claim", path, "--use", "Temp=330", "--time", 9]
    status, question = refusal(capsys, *command)
    assert status == 2
    answers = [shlex.split(flags) for flags in re.findall(r"--relation \S+", question)]
    relations = [run_json(capsys, *command, *flags)["model"]["relations"]["Temp"] for flags in answers]
    assert relations == ["arrhenius-c", "arrhenius-f", "arrhenius-k", "linear"]


@pytest.mark.parametrize("command", ["claim", "fit"])
def test_counts_that_could_be_running_totals_are_asked_about(command, tmp_path, capsys):
    (path := tmp_path / "lab.csv").write_text("Years,Tested,Failed\n2,50,1\n4,50,4\n6,50,9\n")
    status, question = refusal(capsys, command, path, "--time", 3)
    assert status == 2
    answers = re.findall(r"--counts (\w+)", question)
    devices = {form: run_json(capsys, command, path, "--time", 3, "--counts", form)["devices"] for form in answers}
    assert devices == {"separate": 150, "cumulative": 50, "new": 50}


def test_python_asks_about_such_counts_too(tmp_path):
    (tmp_path / "log.csv").write_text("time,devices,failures\n2,50,1\n4,50,4\n6,50,9")
    with pytest.raises(InputError, match="same units"):
        oneshot.claim(oneshot.read_data(tmp_path / "log.csv"), Reliability(3))
    with pytest.raises(InputError, match="same units"):
        oneshot.fit(oneshot.read_data(tmp_path / "log.csv"), check=False)


def test_a_plan_asks_about_them_too(capsys):
    status, question = refusal(capsys, "plan", path_of("could_be_running_totals"), "--use=Oven=25", "--time=10y")
    assert (status, "--counts" in question) == (2, True)


def test_the_text_fits_a_screen_and_states_the_claim_and_what_it_rests_on(capsys):
    text = printed(capsys, "claim", *IGNITERS)
    assert sum(len(textwrap.wrap(line, 80)) or 1 for line in text.splitlines()) <= 24
    wanted = ["at least 0.931 with 90%", "0.9 is met.", "13.5 years", "Arrhenius in Oven: the data cannot tell"]
    assert [words for words in wanted if words not in text] == []


def test_the_json_has_the_documented_keys_and_agrees_with_python(capsys):
    result = run_json(capsys, "claim", *IGNITERS)
    assert {"devices", "failures", "findings", "warnings", "claim", "service_life", "estimate"} <= result.keys()
    claim = asdict(oneshot.claim(load("good_igniters"), Reliability(87_660, {"Oven (°C)": 25}), required=0.9))
    assert result["service_life"] == {"claim": claim.pop("service_life")}
    assert result["claim"] == json.loads(json.dumps(claim))


def test_a_requirement_that_is_not_met_is_still_a_result(capsys):
    assert "not demonstrated" in printed(capsys, "claim", *STOCKPILE, "--require", 0.99)


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        ([path_of("good_igniters"), "--time", 100], 2, "--use"),
        ([*STOCKPILE, "--set-aside", "gamma=why not"], 2, "no model that can be set aside"),
        ([*STOCKPILE, "--exclude-reason", "3=dropped"], 2, "is not excluded"),
    ],
)
def test_refusals_have_their_exit_status_and_reason(words, status, said, capsys):
    found, text = refusal(capsys, "claim", *words)
    assert found == status
    assert said in text


def test_a_table_with_no_estimate_has_a_claim_and_a_caution(tmp_path, capsys):
    (path := tmp_path / "lab.csv").write_text("Years,Tested,Failed\n2,50,6\n4,50,5\n6,50,2\n")
    result = run_json(capsys, "claim", path, "--time", 4)
    assert result["estimate"] is None
    assert 0.8 < result["claim"]["lower_bound"] < 1 - 13 / 150
    assert "no_estimate" in [each["code"] for each in result["findings"] if each["text"]]


def test_an_excluded_group_is_as_good_as_absent(capsys):
    data = load("unequal_lots")
    without = oneshot.claim(data.take(data.lines != 4), Reliability(15)).lower_bound
    assert run_json(capsys, "claim", *STOCKPILE, "--exclude-line", 4)["claim"]["lower_bound"] == pytest.approx(without)


def test_the_reports_command_and_the_saved_analysis_reproduce_the_claim(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(path_of("unequal_lots").parent)
    page, saved = tmp_path / "report.html", tmp_path / "saved.json"
    choices = ["--exclude-line", 4, "--exclude-reason", "4=Dropped", "--set-aside", "weibull=Fatigue", "--level", 0.95]
    first = run_json(capsys, "claim", "unequal_lots.csv", *STOCKPILE[1:], *choices, "--report", page, "--save", saved)
    command = re.search(r">oneshot (claim unequal_lots[^<]*)<", page.read_text(encoding="utf-8"))[1]
    assert run_json(capsys, *shlex.split(html.unescape(command))) == first
    assert run_json(capsys, "claim", saved) == first
    assert run_json(capsys, "fit", saved)["claim"] == first["claim"]


def test_a_saved_analysis_records_its_claim_the_reasons_and_the_choice_of_appendix(tmp_path, capsys):
    choices = ["--exclude-line", 4, "--exclude-reason", "4=Dropped", "--no-appendix", "--save", tmp_path / "a.json"]
    result = run_json(capsys, "claim", *STOCKPILE, *choices)
    content = (tmp_path / "a.json").read_bytes()
    settings = open_analysis(content)[1]
    claims = {"reliability": result["claim"]["lower_bound"], "service life": result["service_life"]["claim"]}
    assert json.loads(content)["analysis"]["claim"] == claims
    assert (settings.exclusion_reasons, settings.appendix) == (((4, "Dropped"),), False)


def test_a_fit_takes_no_second_model():
    with pytest.raises(InputError, match="has its model"):
        oneshot.claim(oneshot.fit(load("turbine_wheels"), check=False), BLife(10), model=Model())


def test_a_later_release_says_what_claim_was_saved(tmp_path, capsys, monkeypatch):
    first = run_json(capsys, "claim", *STOCKPILE, "--save", tmp_path / "a.json")
    monkeypatch.setattr("oneshot_core.analysis.saved.__version__", "99.0.0")
    assert f"that release gave: reliability {first['claim']['lower_bound']:.6g}" in printed(
        capsys, "claim", tmp_path / "a.json"
    )


@pytest.mark.parametrize("command", ["claim", "fit"])
@pytest.mark.parametrize(
    "path", [FILES / "analysis_v1.json", ROOT / "tests" / "release_1_1" / "files" / "readouts.json"]
)
def test_an_earlier_format_says_in_one_line_that_its_claim_is_new(command, path, capsys):
    status, said = run_answering(capsys, command, path)
    assert (status, said.out.count("may have given another")) == (0, 1)


def test_the_claim_of_a_fit_is_under_that_fits_model():
    data, mission = load("good_igniters"), Reliability(87_660, {"Oven (°C)": 25})
    standard, papers = (oneshot.claim(oneshot.fit(data, model=each), mission).lower_bound for each in (None, Model()))
    assert standard == oneshot.claim(data, mission).lower_bound
    assert papers == oneshot.claim(data, mission, model=Model()).lower_bound < standard - 0.05


def test_the_estimate_has_duds_when_the_table_shows_them_and_says_so(capsys):
    words = ["claim", path_of("duds_and_wear_out"), "--time", 3]
    shown, estimated, none = (run_json(capsys, *words, *flags) for flags in ([], ["--duds=estimate"], ["--duds=none"]))
    assert shown["estimate"] == estimated["estimate"] < none["estimate"] - 0.005
    assert "duds_shown" in [each["code"] for each in shown["findings"]]
    assert shown["claim"]["lower_bound"] == none["claim"]["lower_bound"]
    assert run_json(capsys, "claim", *IGNITERS)["model"]["duds"] is None


@pytest.mark.parametrize("flags", [["--model=paper"], ["--duds=none"], ["--model=paper", "--duds=auto"]], ids=str)
def test_the_reports_command_keeps_the_model(flags, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(path_of("good_igniters").parent)
    first = run_json(capsys, "claim", "good_igniters.csv", *IGNITERS[1:], *flags, "--report", tmp_path / "r.html")
    command = re.search(r">oneshot (claim good_igniters[^<]*)<", (tmp_path / "r.html").read_text(encoding="utf-8"))[1]
    again = run_json(capsys, *shlex.split(html.unescape(command)))
    assert (again["claim"], again["estimate"]) == (first["claim"], first["estimate"])


def test_no_service_life_is_put_down_to_duds_only_where_a_record_would_give_one(capsys):
    def said(required, *flags):
        main(["claim", str(path_of("good_igniters")), "--use=Oven=25", "--time=10y", f"--require={required}", *flags])
        return capsys.readouterr().out

    assert "cannot be claimed at any age, since the test cannot rule out enough duds" in said(0.95)
    assert "0.95 can be claimed up to an age" in said(0.95, "--acceptance=0/2000")
    assert "cannot be claimed at any age." in said(0.95, "--duds=0.1")
