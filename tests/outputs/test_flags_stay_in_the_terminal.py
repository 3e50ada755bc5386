"""No text that the pages or the report can show names a flag, the report's command apart."""

import ast
import re

import pytest
from support import ROOT

from oneshot_core.basics import without_flags

FLAG = re.compile(r"(?<![\w-])--[a-z]")
# These write for the terminal, or build commands.
FOR_THE_TERMINAL = re.compile(r"commands/|cli\.py|options\.py|flags\.py|phrases\.py|presentation/command\.py")


def sentences(path):
    """Every text of more than a word or two, with a column's name, brackets and all, in each of its gaps."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    nodes = list(ast.walk(tree))
    docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
    parts = [part for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values]
    skipped = set(map(id, [*docstrings, *parts]))
    for node in (node for node in nodes if id(node) not in skipped):
        if isinstance(node, ast.JoinedStr):
            yield "".join(part.value if isinstance(part, ast.Constant) else "Oven (°C)" for part in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value


@pytest.mark.parametrize("folder", ["oneshot_core", "pages"])
def test_every_flag_in_a_message_is_in_the_brackets_that_the_pages_and_the_report_drop(folder):
    paths = [path for path in (ROOT / folder).rglob("*.py") if not FOR_THE_TERMINAL.search(path.as_posix())]
    texts = [text for path in paths for text in sentences(path) if not text.startswith("--")]
    assert len(texts) > 500
    assert [text for text in texts if FLAG.search(without_flags(text))] == []
