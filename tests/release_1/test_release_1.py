"""What release 1.0.0 promised. The files here were written by that release: never regenerate them."""

import json
import shlex
from pathlib import Path

import program
import pytest
from streamlit.testing.v1 import AppTest
from support import ROOT, run_json

from oneshot_core.cli import main

PINNED = Path(__file__).parent / "files"
COMMANDS, ADDRESSES, PROGRAM = (
    json.loads((PINNED / f"{name}.json").read_text(encoding="utf-8")) for name in ("commands", "addresses", "program")
)


def assert_kept(now, then, where=""):
    """Later releases may add keys, and reword cautions."""
    if isinstance(then, dict):
        for key, value in then.items():
            if key in {"warnings", "version"}:
                assert type(now[key]) is type(value) and (now[key] or not value), f"{where}.{key}"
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


def test_a_program_that_uses_every_documented_name_gives_what_it_gave():
    assert_kept(json.loads(json.dumps(program.results())), PROGRAM)


@pytest.mark.parametrize("address", ADDRESSES, ids=lambda address: address["page"])
def test_page_addresses_show_what_they_showed(address):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=90).switch_page(f"pages/{address['page']}.py")
    app.query_params.update(address["query"])
    app.run()
    assert not app.exception and app.title[0].value == address["page"].capitalize()
    shown = " ".join(element.value for element in (*app.main.markdown, *app.main.caption))
    assert [words for words in address["shows"] if words not in shown] == []
