"""`oneshot threshold`, with its report, its workbook, its saved analysis and its manual."""

import doctest
import html
import re
import shlex
import zipfile

import pytest
from support import FILES, MARKUP, NOT_OF_THRESHOLDS, ROOT, path_of, run_json

from oneshot_core.analysis.saved import open_analysis
from oneshot_core.analysis.threshold import analyse_thresholds
from oneshot_core.cli import main
from oneshot_core.presentation.threshold.words import own_bounds_sentence

LOTS, NEYER = FILES / "threshold" / "new_and_aged.csv", path_of("neyer_example")
ASKED = ["--fired-value", "X", "--all-fire", "1.6", "--no-fire", "0.9", "--at", "1.4"]
CHANGED = ["--column", "factor=Lot", "--scale", "log", "--distribution", "logistic", "--beta", "0.3", "--level", "90"]
CHANGED += ["--require", "0.99", "--use", "Lot=Aged", "--exclude-line", "23", "--exclude-reason", "23=Loose lead"]
MANUAL = (ROOT / "docs" / "threshold.md").read_text(encoding="utf-8")
SHEETS = {
    "no overlap": "Volts,Fired\n1,0\n2,0\n3,1\n2,0\n3,1\n4,1",
    "all fired": "Volts,Fired\n1,1\n2,1\n3,1",
    "one level": "Volts,Fired\n2,1\n2,0\n2,1",
    "falling": "Volts,Fired\n1,1\n2,1\n3,0\n2,0\n1,0\n4,0",
    "stray": "Volts,Tested,Fired\n10,200,0\n12,200,8\n14,200,90\n16,200,190\n18,200,200\n30,20,19",
    "wider": "Age (years),Volts,Tested,Fired\n0,9,90,9\n0,10,90,45\n0,11,90,81\n9,8,90,22\n9,10,90,45\n9,12,90,68",
}


def report_text(path):
    return html.unescape(
        re.sub(r"<script.*?</script>|<[^>]+>", " ", path.read_text("utf-8").split("<body>")[-1], flags=re.S)
    )


def everything_said(capsys, folder, *words):
    main(["threshold", *map(str, words), "--report", str(folder / "r.html"), "--report", str(folder / "r.xlsx")])
    printed = capsys.readouterr()
    with zipfile.ZipFile(folder / "r.xlsx") as book:
        cells = re.sub("<[^>]+>", " ", book.read("xl/sharedStrings.xml").decode())
    titles = re.findall(r'"(?:text|name)":"([^"]*)"', (folder / "r.html").read_text("utf-8").split("<body>")[-1])
    return " ".join([printed.out, printed.err, report_text(folder / "r.html"), cells, *titles])


@pytest.mark.parametrize("sheet", SHEETS)
def test_no_word_of_an_ageing_test_shows_for_a_hard_sheet(sheet, capsys, tmp_path):
    (tmp_path / "shots.csv").write_text(SHEETS[sheet])
    asked = ["--column", "stimulus=Volts", "--all-fire", 25]
    assert NOT_OF_THRESHOLDS.findall(everything_said(capsys, tmp_path, tmp_path / "shots.csv", *asked)) == []


@pytest.mark.parametrize("words", [[NEYER], [LOTS, *ASKED], [LOTS, *ASKED, *CHANGED]], ids=["Neyer", "pooled", "lots"])
def test_no_word_of_an_ageing_test_shows(words, capsys, tmp_path):
    said = everything_said(capsys, tmp_path, *words)
    assert NOT_OF_THRESHOLDS.findall(said) == []
    assert "your" not in said.lower()
    assert "standards ask for" in said


def test_the_help_has_no_word_of_an_ageing_test(capsys):
    main(["threshold", "--help"])
    assert NOT_OF_THRESHOLDS.findall(capsys.readouterr().out) == []


def test_the_defaults_are_those_of_the_standards(capsys):
    found = run_json(capsys, "threshold", NEYER)
    assert [found[key] for key in ("beta", "reliability", "confidence_level")] == [0, 0.999, 0.95]
    assert (found["scale"], found["distribution"]) == ("linear", "normal")


def test_the_saved_analysis_and_the_reports_command_give_the_same_results(capsys, tmp_path, monkeypatch):
    saved, report = tmp_path / "saved.json", tmp_path / "r.html"
    found = run_json(capsys, "threshold", LOTS, *ASKED, *CHANGED, "--save", saved, "--report", report)
    assert run_json(capsys, "threshold", saved) == found
    monkeypatch.chdir(LOTS.parent)
    command = re.search(r"oneshot (threshold .*?)  ", report_text(report))[1]
    assert run_json(capsys, *shlex.split(command)) == found


def test_a_saved_analysis_takes_another_scale(capsys, tmp_path):
    run_json(capsys, "threshold", NEYER, "--scale", "log", "--save", tmp_path / "saved.json")
    again = run_json(capsys, "threshold", tmp_path / "saved.json", "--scale", "linear")
    assert again == run_json(capsys, "threshold", NEYER)


@pytest.mark.parametrize("command", ["fit", "claim", "plan"])
def test_the_other_commands_point_to_this_one(command, capsys, tmp_path):
    run_json(capsys, "threshold", NEYER, "--save", tmp_path / "saved.json")
    assert main([command, str(tmp_path / "saved.json")]) == 2
    assert "oneshot threshold" in capsys.readouterr().err


def test_a_caution_makes_the_reports_verdict_provisional(capsys, tmp_path):
    said = everything_said(capsys, tmp_path, NEYER, "--all-fire", 30, "--exclude-line", 2)
    assert "Requirement met, subject to cautions" in said


def test_a_bound_that_the_shots_refute_is_never_shown_alone(capsys, tmp_path):
    (tmp_path / "shots.csv").write_text(SHEETS["stray"])
    asked = [tmp_path / "shots.csv", "--beta", 0.5]
    found = run_json(capsys, "threshold", *asked, "--save", tmp_path / "saved.json")
    assert [found[level]["is_bound_contradicted"] for level in ("all_fire", "no_fire")] == [True, False]
    assert re.search(
        r"All-fire +[\d.]+ +[\d.]+ \(contradicted by the shots\)", everything_said(capsys, tmp_path, *asked)
    )
    source, settings = open_analysis((tmp_path / "saved.json").read_bytes())
    assert "(contradicted by the shots)" in own_bounds_sentence(analyse_thresholds(source.data, settings))


@pytest.mark.parametrize(("level", "side"), [("all_fire", 1), ("no_fire", -1)])
def test_rounding_does_not_make_a_claim_that_passes_seem_to_fail(level, side, capsys):
    asked = ["threshold", str(LOTS), "--fired-value", "X"]
    required = round(run_json(capsys, *asked)[level]["claim"] + side * 1e-7, 8)
    main([*asked, f"--{level.replace('_', '-')}", str(required)])
    assert f"fire at {required} A or" in " ".join(capsys.readouterr().out.split())


def test_users_text_stays_text_in_the_report(capsys, tmp_path):
    (tmp_path / "shots.csv").write_text(LOTS.read_text().replace("Aged", MARKUP))
    everything_said(capsys, tmp_path, tmp_path / "shots.csv", *ASKED, "--column", "factor=Lot")
    body = (tmp_path / "r.html").read_text("utf-8").split("<body>")[-1]
    assert not re.search(r"(<|\\u003c)img", body)
    assert MARKUP in report_text(tmp_path / "r.html")


def test_the_manuals_commands_show_real_output(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    sessions = re.findall(r"```console\n\$ oneshot (.*?)(?<!\\)\n(.*?)```", MANUAL, re.DOTALL)
    assert sessions
    for command, output in sessions:
        main(shlex.split(command.replace("\\\n", " ")))
        printed = " ".join(capsys.readouterr().out.split())
        assert [line for line in output.splitlines() if line != "..." and " ".join(line.split()) not in printed] == []


def test_the_manuals_python_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    examples = doctest.DocTestParser().get_doctest(MANUAL.replace("```", ""), {}, "threshold.md", None, 0)
    result = doctest.DocTestRunner().run(examples)
    assert result.attempted
    assert not result.failed
