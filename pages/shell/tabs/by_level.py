"""Each level of each factor, side by side."""

from oneshot_core.analysis.by_level import compare_levels
from oneshot_core.analysis.entry import Results
from oneshot_core.presentation.figures.bounds import levels_figure
from oneshot_core.presentation.levels import levels_sentence, levels_table
from pages.shell.state.cache import remember
from pages.shell.widgets import show


def by_level(results: Results) -> None:
    for comparison in remember(compare_levels, results):
        show.chart(levels_figure(results, comparison), f"levels {comparison.factor.name}")
        show.say(levels_sentence(results, comparison))
        show.table(levels_table(results, comparison))
