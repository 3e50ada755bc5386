"""What reaches a terminal, a redirected file, and each kind of shell."""

import io
import os
import re
import subprocess
import sys

import pytest
from support import AS_IN_THE_PAPER, FILES, path_of, run_json

from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.cli import main
from oneshot_core.commands.terminal import spell_out_missing_signs
from oneshot_core.presentation.command import command
from oneshot_core.reading.loading import load_table
from oneshot_core.reading.meaning.interpretation import interpret
from oneshot_core.reading.records import ReadOptions

EXAMPLE = path_of("electro_explosive")


def test_the_module_runs_and_spells_out_what_a_windows_code_page_lacks():
    words = [sys.executable, "-m", "oneshot_core", "fit", EXAMPLE, "--use", "temperature=35", *AS_IN_THE_PAPER]
    done = subprocess.run(words, capture_output=True, check=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    printed = done.stdout.decode("cp1252")
    assert all(words in printed for words in ("-0.04", "beta = 0.5", "35 °C"))
    assert "\\" not in printed


def test_raised_digits_and_comparisons_are_spelt_out():
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp437")
    spell_out_missing_signs(stream)
    print("10⁹ hours, ≥ 0.9", file=stream, flush=True)
    assert stream.buffer.getvalue().decode("cp437").startswith("10^9 hours, ≥ 0.9")
    stream.reconfigure(encoding="cp1252", errors=stream.errors)
    print("≥ 0.9", file=stream, flush=True)
    assert b">= 0.9" in stream.buffer.getvalue()


@pytest.mark.parametrize(("name", "status"), [("baseline_at_time_zero", 0), ("no_failures", 3)])
def test_a_files_text_cannot_steer_the_terminal(name, status, tmp_path, capsys):
    path = tmp_path / "lab\x1b[2J.csv"
    header, *body = path_of(name).read_text().splitlines()
    path.write_text("\n".join([header.replace("temperature", "temp \x1b[31m\x9b2J"), *body]), encoding="utf-8")
    assert main(["fit", str(path), *AS_IN_THE_PAPER]) == status
    printed = "".join(capsys.readouterr())
    assert "[31m" in printed
    assert not re.search(r"[\x1b\x9b]", printed)


def source_named(name, column="Oven (°C) 5%"):
    table = load_table(EXAMPLE.read_bytes().replace(b"temperature_C", column.encode()))
    options = ReadOptions(roles=((column, "stress"),))
    return Source(name, table, interpret(table, options).require(), options)


def test_the_reports_command_has_only_the_double_quotes_that_every_shell_takes():
    source = source_named("Tom's lab.csv")
    assert command(source, Settings.opening(source.data).changed({"use": {"Oven (°C) 5%": -5}})) == (
        'oneshot claim "Tom\'s lab.csv" --column "stress=Oven (°C) 5%" '
        '--relation "Oven (°C) 5%=arrhenius-c" --use "Oven (°C) 5%=-5"'
    )


@pytest.mark.parametrize("name", ['a"b.csv', "$HOME.csv", "%PATH%.csv", "a`b`.csv", "a!b.csv"])
def test_a_name_that_a_shell_would_act_on_sends_the_reader_to_the_saved_analysis(name):
    assert command(source_named(name), Settings()) == "oneshot claim oneshot-analysis.json"


def test_flags_switch_off_what_a_saved_analysis_switched_on(capsys):
    result = run_json(capsys, "fit", FILES / "analysis_v1.json", "--no-one-sided", "--no-constant-shape")
    assert not result["one_sided"]
    assert "b1" in result["parameters"]
