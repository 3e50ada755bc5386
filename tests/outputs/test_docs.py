"""The examples in the docs and the docstrings."""

import doctest
import re
import shlex

import pytest
from support import ROOT

import oneshot_core.api.functions
import oneshot_core.reading.files
import oneshot_core.reading.logs.profile
import oneshot_core.table.data
import oneshot_core.table.histories
from oneshot_core.cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SESSIONS = re.findall(
    r"```console\n\$ oneshot (.*?)(?<!\\)\n(.*?)```",
    "".join(page.read_text(encoding="utf-8") for page in PAGES),
    re.DOTALL,
)


@pytest.mark.parametrize(
    "module",
    [
        oneshot_core.api.functions,
        oneshot_core.table.data,
        oneshot_core.table.histories,
        oneshot_core.reading.files,
        oneshot_core.reading.logs.profile,
    ],
)
def test_docstring_examples_run(module):
    result = doctest.testmod(module)
    assert result.attempted
    assert not result.failed


def test_python_api_page_runs_and_names_everything_public(monkeypatch):
    monkeypatch.chdir(ROOT)
    text = (ROOT / "docs" / "python-api.md").read_text(encoding="utf-8")
    examples = doctest.DocTestParser().get_doctest(text.replace("```", ""), {}, "python-api.md", None, 0)
    result = doctest.DocTestRunner().run(examples)
    assert result.attempted
    assert not result.failed
    assert [name for name in oneshot_core.__all__ if f"`{name}" not in text] == []


@pytest.mark.slow
@pytest.mark.parametrize(("command", "output"), SESSIONS, ids=range(len(SESSIONS)))
def test_the_pages_show_real_output(command, output, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert main(shlex.split(command.replace("\\\n", " "))) == 0
    printed = capsys.readouterr().out
    assert [line for line in output.splitlines() if line != "..." and line not in printed] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_headings(page):
    def anchors(name):
        headings = re.findall(r"(?m)^#+ (.*)", (page.parent / (name or page.name)).read_text(encoding="utf-8"))
        return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]

    links = re.findall(r"\]\(((?!https?:)[^)#]*)#([^)]+)\)", page.read_text(encoding="utf-8"))
    assert [(name, anchor) for name, anchor in links if anchor not in anchors(name)] == []
