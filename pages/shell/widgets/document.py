"""A document's blocks on a page."""

from collections.abc import Iterable

from oneshot_core.presentation.document import Block, Chart, Findings, Headline, Note
from oneshot_core.presentation.table import ResultTable
from pages.shell.widgets import show
from pages.shell.widgets.findings import show_in_full


def render(blocks: Iterable[Block]) -> None:
    """Each block goes to the browser before the next is worked out."""
    for block in filter(None, blocks):
        match block:
            case Chart(caption, draw):
                if figure := draw():
                    show.chart(figure, caption)
            case ResultTable():
                show.table(block)
            case Findings():
                show_in_full(block)
            case Headline():
                show.headline(block)
            case Note():
                show.note(block)
            case str():
                show.say(block)
