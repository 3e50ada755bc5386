"""`oneshot fit`: flags, refusals, reports and saved analyses."""

import io
import json
import shlex
import zipfile

import pytest
from python_calamine import CalamineWorkbook
from support import AS_IN_THE_PAPER, FILES, MARKUP, ROOT, analyse, path_of, run_json

from oneshot_core import Model
from oneshot_core.analysis.saved import FORMAT_VERSION, open_analysis, save_analysis
from oneshot_core.cli import main
from oneshot_core.presentation.answer import answer_table

EXAMPLE = path_of("electro_explosive")
ASKED = ["--use", "temperature_C=25", "--time", "10", *AS_IN_THE_PAPER]


def assert_contains(now, then):
    if isinstance(then, dict):
        for key, value in then.items():
            assert_contains(now[key], value)
    else:
        assert now == then


def sheet(path, name):
    return CalamineWorkbook.from_path(path).get_sheet_by_name(name).to_python()


def test_text_has_the_answer_cautions_intervals_and_tests(capsys):
    assert main(["fit", str(EXAMPLE), "--beta", "0", *ASKED, "--require", "0.9"]) == 0
    printed = capsys.readouterr().out
    for words in ("0.576 to 0.9965", "Note: This is an extrapolation", "Arsech", "4.705", "not demonstrated"):
        assert words in printed


def test_life_characteristics_appear_only_when_their_conditions_are_known(capsys):
    keys = {"reliability", "mean_life", "b10_life"}
    assert not keys & set(run_json(capsys, "fit", EXAMPLE))
    assert keys & set(run_json(capsys, "fit", EXAMPLE, "--use", "TEMPERATURE=25")) == {"mean_life", "b10_life"}
    result = run_json(capsys, "fit", EXAMPLE, *ASKED, "--b-life", 1, "--one-sided")
    assert result["b1_life"]["estimate"] < result["b10_life"]["estimate"]
    assert result["b1_life"]["intervals"]["profile"][1] is None
    assert result["reliability"]["intervals"]["logit"][1] == 1


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--beta 1.5", "between 0 and 1"),
        ("--beta nan", "between 0 and 1"),
        ("--beta best", "nor auto"),
        ("--level 190", "--level: “190” is not between 0 and 1"),
        ("--level 0.009", "at least 50%"),
        ("--time -1", "positive"),
        ("--use heat=25", "“temperature_C”"),
        ("--use temperature_C=warm", "plain number"),
        ("--use temperature_C=inf", "ordinary number"),
        ("--use 25", "joined by"),
        ("--relation temperature_C=eyring", "“power”"),
        ("--relation temperature_C=arrhenius-c --use temperature_C=-300", "absolute zero"),
        ("--exclude-line 99", "line 99"),
        ("--require 0.9", "--time"),
        ("--report out.pdf", ".html or .xlsx"),
        ("--save no/such/folder.json", "cannot be written"),
    ],
)
def test_bad_flags_exit_with_2_and_a_remedy(flags, words, capsys):
    assert main(["fit", str(EXAMPLE), *AS_IN_THE_PAPER, *flags.split()]) == 2
    printed = capsys.readouterr()
    assert words in printed.err
    assert not printed.out


def test_output_never_overwrites_the_labs_file(tmp_path, capsys):
    copy = tmp_path / "lab.csv"
    copy.write_bytes(EXAMPLE.read_bytes())
    assert main(["fit", str(copy), "--save", str(copy)]) == 2
    assert copy.read_bytes() == EXAMPLE.read_bytes()


def test_report_and_workbook_keep_users_text_as_text_and_numbers_as_numbers(tmp_path, capsys):
    name = f"=temp {MARKUP} </script>"
    source, report, book = tmp_path / "lab.csv", tmp_path / "r.html", tmp_path / "r.xlsx"
    source.write_text(EXAMPLE.read_text().replace("temperature_C", name), encoding="utf-8")
    result = run_json(
        capsys,
        "fit",
        source,
        "--column",
        f"stress={name}",
        "--use",
        f"{name}=25",
        "--time",
        10,
        "--report",
        report,
        "--report",
        book,
    )
    page = report.read_text(encoding="utf-8")
    body = page[page.rindex("<body>") :]
    assert "<img" not in body
    assert "<b>" not in body
    assert "&lt;img src=p.png&gt;" in body
    assert body.count("</script>") == body.count("<script")
    assert result["data_sha256"] in body
    with zipfile.ZipFile(io.BytesIO(book.read_bytes())) as archive:
        assert not any(
            b"<f>" in archive.read(part) or b"<hyperlink" in archive.read(part) for part in archive.namelist()
        )
    answer = next(row for row in sheet(book, "Model and estimates") if row[0] == "Reliability at time 10")
    assert answer[1:] == pytest.approx(
        [result["reliability"]["estimate"], *result["reliability"]["intervals"]["profile"]]
    )


@pytest.mark.slow
def test_the_reports_command_and_the_saved_analysis_give_identical_results(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(ROOT / "tests" / "reading" / "files")
    flags = (
        "--beta auto --distribution weibull --constant-shape --relation temp=arrhenius-c --use temp=-5.125 --time 900"
    )
    flags += " --level 0.95 --one-sided --exclude-line 4 --require 0.9 --seed 3 --separator semicolon --decimal comma"
    book, saved = tmp_path / "r.xlsx", tmp_path / "a.json"
    first = run_json(capsys, "fit", "european_excel.csv", *flags.split(), "--report", book, "--save", saved)
    command = next(row[1] for row in sheet(book, "To reproduce") if row[0] == "Command")
    assert first["devices"] == 160
    assert run_json(capsys, "fit", *shlex.split(command)[2:], "--one-sided") == first
    assert run_json(capsys, "fit", saved) == first
    assert run_json(capsys, "fit", saved, "--beta", 0.123)["beta"] == 0.123


def test_data_with_no_failures_still_get_a_report_of_their_exact_bounds(tmp_path):
    files = [word for name in ("r.xlsx", "r.html") for word in ("--report", str(tmp_path / name))]
    assert main(["fit", str(path_of("no_failures")), *AS_IN_THE_PAPER, *files]) == 3
    rows = sheet(tmp_path / "r.xlsx", "Without a model")
    header = next(number for number, row in enumerate(rows) if row[-1] == "Reliability at least")
    assert rows[header + 1][-1] == pytest.approx(0.1**0.1)
    assert "No device failed" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_version_1_analysis_opens_whole(capsys):
    result = run_json(capsys, "fit", FILES / "analysis_v1.json")
    assert result["parameters"]["a1"]["estimate"] == pytest.approx(0.346351211)
    assert result["reliability"]["intervals"]["profile"][0] == pytest.approx(0.744825211, rel=1e-4)
    assert result["tests"]["constraints"]["statistic"] == pytest.approx(((0.346351211 - 0.7) / 0.16630449) ** 2)
    content = (FILES / "analysis_v1.json").read_bytes()
    source, settings = open_analysis(content)
    assert (settings.excluded, settings.required, source.options.roles) == ((12,), 0.7, (("Oven", "stress"),))
    assert_contains(json.loads(save_analysis(source, settings))["analysis"], json.loads(content)["analysis"])


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: text[:-40], "damaged"),
        (lambda text: text.replace('"beta": 0.5', '"beta": 0.6'), "checksum"),
        (lambda text: text.replace('"format_version": 1', f'"format_version": {FORMAT_VERSION + 1}'), "newer OneShot"),
        (lambda text: "[1, 2]", "not a saved"),
        (lambda text: "[" * 100_000, "damaged"),
    ],
)
def test_a_damaged_or_newer_analysis_is_refused(spoil, words, tmp_path, capsys):
    (tmp_path / "a.json").write_text(spoil((FILES / "analysis_v1.json").read_text(encoding="utf-8")), encoding="utf-8")
    assert main(["fit", str(tmp_path / "a.json")]) == 2
    assert words in capsys.readouterr().err


def test_workbook_and_csv_say_when_a_bound_is_only_the_end_of_the_range(tmp_path, capsys):
    run_json(capsys, "fit", EXAMPLE, *ASKED, "--beta", 0, "--level", 0.9995, "--report", tmp_path / "r.xlsx")
    assert (
        next(row for row in sheet(tmp_path / "r.xlsx", "Model and estimates") if row[0] == "B10 life")[2]
        == "0 (unbounded)"
    )
    table = answer_table(
        analyse("electro_explosive", 0, model=Model(), use={"temperature_C": 25}, confidence=0.999, one_sided=False)
    )
    assert ",0 (unbounded)," in table.to_csv().decode()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["one_oven", "nothing_failed"])
def test_assumptions_reach_the_report_its_command_and_the_saved_analysis(name, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(path_of(name).parent)
    flags = "--distribution weibull --relation Temp=arrhenius-c --fix energy=0.8 --fix shape=2 --duds 0.002"
    flags += " --use Temp=25 --time 300 --require 0.8 --bootstrap-runs 100"
    page, book, saved = (tmp_path / file for file in ("r.html", "r.xlsx", "a.json"))
    first = run_json(capsys, "fit", f"{name}.csv", *flags.split(), "--report", page, "--report", book, "--save", saved)
    body = page.read_text(encoding="utf-8").rpartition("<body>")[2]
    assert "Weibull shape is 2" in body
    assert "0.8 is met" in body
    assert first["parameters"]["c"] == {"se": 0, "estimate": 0.002, "intervals": {}, "known": True}
    command = next(row[1] for row in sheet(book, "To reproduce") if row[0] == "Command")
    assert run_json(capsys, "fit", *shlex.split(command)[2:]) == first == run_json(capsys, "fit", saved)
    assert "c" not in run_json(capsys, "fit", saved, "--duds", "none")["parameters"]
    assert run_json(capsys, "fit", saved, "--fix", "a1=0.7", "--fix", "sigma=0.4")["model"]["known"] == {
        "a1": 0.7,
        "sigma": 0.4,
    }
    assert main(["fit", str(saved), "--fix", "shape=estimate"]) == (3 if name == "nothing_failed" else 0)
