"""What was done to the lab's table, and to the models, on the way to the claim."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import Settings
from oneshot_core.analysis.source import Source
from oneshot_core.analysis.threshold import ThresholdAnalysis
from oneshot_core.basics import NoEstimateError, listing, quote, quoted, sentence_case, without_flags
from oneshot_core.presentation import formats, groups, labels
from oneshot_core.presentation.document import Block
from oneshot_core.presentation.storage import log_sentence, profile_sentence, profile_table
from oneshot_core.presentation.table import Cell, ResultTable
from oneshot_core.presentation.weighed import set_aside_label

Outcome = Analysis | ThresholdAnalysis | NoEstimateError
_EMPTY_CELL = "(empty)"


def record(source: Source, settings: Settings, outcome: Outcome) -> Iterator[Block]:
    data = source.data
    tables = {
        f"No {labels.row_noun(data)} was excluded.": _exclusions(source, settings),
        "No edit to a cell is on record.": _edits(source),
        "No model was set aside.": _set_aside(settings, outcome),
    }
    yield f"{groups.data_summary(data, settings.excluded)} {source.credit}".strip()
    yield "" if data.axis.is_stimulus else groups.counts_sentence(data)
    yield from (_acceptance_sentence(settings), log_sentence(settings.use))
    yield " ".join([groups.rows_sentence(source), *data.quiet_notes])
    yield " ".join(sentence for sentence, table in tables.items() if not table)
    yield from tables.values()
    if isinstance(outcome, Analysis):
        yield from (_knowledge(settings, outcome), profile_sentence(outcome), profile_table(outcome))


def changes_sentence(source: Source, settings: Settings, outcome: Outcome) -> str:
    """Each of these can raise a claim, so they are said beside it."""
    kept: dict[str, list[str]] = {}
    for column, value in source.options.filters:
        kept.setdefault(column, []).append(value)
    asides = [labels.in_sentence(str(row[0])) for row in _set_aside(settings, outcome).rows]
    changes = {
        "counted only the rows where {}": listing(f"{quote(name)} is {quoted(kept[name], 'or')}" for name in kept),
        "left out {} as not data": _lines(source.options.skip_lines),
        "excluded {}": _lines(settings.excluded),
        "edited {}": _lines(edit.line for edit in source.edits),
        "set aside {}": listing(asides),
    }
    done = "; ".join(what.format(which) for what, which in changes.items() if which)
    return f"The analyst {done}. See “The test and its record”." if done else ""


def _lines(lines: Iterable[int]) -> str:
    return labels.line_runs(found) if (found := tuple(sorted(set(lines)))) else ""


def impersonal(note: str) -> str:
    """The reader's notes address the analyst, and a saved analysis keeps them as they were written."""
    return without_flags(note).replace(", as you said", ", as stated")


def _acceptance_sentence(settings: Settings) -> str:
    if settings.acceptance is None:
        return ""
    duds, fired = settings.acceptance
    return f"The acceptance record counts too: {formats.count(duds, 'dud')} among {fired:,} devices fired when new."


def _knowledge(settings: Settings, analysis: Analysis) -> ResultTable:
    rows: list[list[Cell]] = [
        [
            sentence_case(labels.known_label(known)),
            labels.known_text(known),
            settings.sources.get(known.name, "None given"),
        ]
        for known in analysis.design.knowledge
    ]
    return ResultTable("Known from other work", ["Parameter", "Value", "Source"], rows)


def _exclusions(source: Source, settings: Settings) -> ResultTable:
    data, reasons, excluded = source.data, dict(settings.exclusion_reasons), set(settings.excluded)
    rows: list[list[Cell]] = [
        [
            sentence_case(labels.group(data, index)),
            f"{data.failures[index]:,.0f} of {data.devices[index]:,.0f}",
            reasons.get(line, "").strip() or "No reason was given.",
        ]
        for index, line in enumerate(data.lines.tolist())
        if line in excluded
    ]
    columns = [sentence_case(labels.row_noun(data)), "Fired" if data.axis.is_stimulus else "Failed", "Reason"]
    return ResultTable("Excluded from the analysis", columns, rows)


def _edits(source: Source) -> ResultTable:
    """A row for each cell, but one for a whole line that was added or deleted."""
    rows: list[list[Cell]] = []
    for line, on_line in groupby(source.edits, key=lambda edit: edit.line):
        edits = list(on_line)
        if edits[0].before is None:
            rows.append([line, "Line added", formats.MISSING, "; ".join(edit.after or _EMPTY_CELL for edit in edits)])
        elif edits[0].after is None:
            rows.append(
                [line, "Line deleted", "; ".join(edit.before or _EMPTY_CELL for edit in edits), formats.MISSING]
            )
        else:
            rows += [[line, edit.column, edit.before or _EMPTY_CELL, edit.after or _EMPTY_CELL] for edit in edits]
    return ResultTable("Edited cells", ["Line", "Column", "In the file", "As analysed"], rows)


def _set_aside(settings: Settings, outcome: Outcome) -> ResultTable:
    """Those that this claim would have counted; the settings may keep others from an earlier model."""
    rows: list[list[Cell]] = []
    if isinstance(outcome, Analysis | ThresholdAnalysis):
        names = outcome.claimant.names_to_set_aside if settings.set_aside else []
        rows = [
            [set_aside_label(outcome.claimant, name), reason] for name, reason in settings.set_aside if name in names
        ]
    return ResultTable("Models set aside", ["Model", "Reason"], rows)
