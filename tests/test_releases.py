"""What each release promised. The files in the releases' folders were written by them: never regenerate those."""

import json
import shlex

import program
import program_1_1
import pytest
from streamlit.testing.v1 import AppTest
from support import FILES, ROOT, run_json

from oneshot_core.analysis.saved import open_analysis
from oneshot_core.cli import main

PROGRAMS = {"release_1": program, "release_1_1": program_1_1}
# Later releases may reword these, and add to the lists among them.
WORDING = {"warnings", "version", "text", "label", "standing"}
NAMED_BY = {"findings": "code", "provisos": "code", "readings": "name"}


def pinned(release, name):
    return json.loads((ROOT / "tests" / release / "files" / f"{name}.json").read_text(encoding="utf-8"))


COMMANDS = {command: then for release in PROGRAMS for command, then in pinned(release, "commands").items()}
ADDRESSES = [address for release in PROGRAMS for address in pinned(release, "addresses")]
# The bare home address now leads a first visit to another example. Any setting in it keeps the one that it showed.
HOME_AS_IT_WAS = {"confidence": "90"}


def assert_kept(now, then, where=""):
    """Later releases may add keys, and reword cautions."""
    if isinstance(then, dict):
        for key, value in then.items():
            if key in WORDING:
                assert type(now[key]) is type(value), f"{where}.{key}"
                assert now[key] or not value, f"{where}.{key}"
            elif key in NAMED_BY:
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
    then = COMMANDS[command]
    if isinstance(then, int):
        assert main([*shlex.split(command), "--json"]) == then
    else:
        assert_kept(run_json(capsys, *shlex.split(command)), then)


@pytest.mark.parametrize("release", PROGRAMS)
def test_a_program_that_uses_every_documented_name_gives_what_it_gave(release):
    assert_kept(json.loads(json.dumps(PROGRAMS[release].results())), pinned(release, "program"))


@pytest.mark.parametrize("address", ADDRESSES, ids=lambda address: address["page"])
def test_page_addresses_show_what_they_showed(address):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=90).switch_page(f"pages/{address['page']}.py")
    app.query_params.update(address["query"] or HOME_AS_IT_WAS)
    app.run()
    assert not app.exception
    assert app.title[0].value == address["page"].capitalize()
    shown = " ".join(element.value for element in (*app.main.markdown, *app.main.caption))
    assert [words for words in address["shows"] if words not in shown] == []


def test_format_3_opens_with_its_profile_range_source_and_acceptance_record(capsys):
    saved = FILES / "analysis_v3.json"
    settings, result = open_analysis(saved.read_bytes())[1], run_json(capsys, "claim", saved)
    assert (settings.acceptance, settings.exclusion_reasons) == ((1, 2000), ((3, "Simulated fault"),))
    assert settings.sources == {"energy": "Simulated study"}
    assert result["claim"]["lower_bound"] == pytest.approx(0.962973, abs=1e-6)


def test_format_3_opens_with_its_threshold_test(capsys):
    all_fire = run_json(capsys, "threshold", FILES / "threshold_v3.json")["all_fire"]
    assert (all_fire["claim"], all_fire["required"]) == pytest.approx((16.076766, 18))
