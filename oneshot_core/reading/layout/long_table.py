"""A grid of cells to a table with named columns."""

from bisect import bisect_left
from dataclasses import replace
from itertools import compress, zip_longest

from oneshot_core.basics import InputError, on_lines, quoted
from oneshot_core.reading.layout.blocks import find_blocks
from oneshot_core.reading.layout.clutter import COMMENT, HEADING, Body, sort_rows
from oneshot_core.reading.layout.headers import (
    Header,
    as_text,
    cell_at,
    filled,
    find_header,
    looks_like_data,
    names_time_and_result,
    padded,
)
from oneshot_core.reading.limits import MAX_CELLS, MAX_COLUMNS, TOO_MANY_CELLS, TOO_MANY_ROWS
from oneshot_core.reading.records import Grid, ReadOptions, Row, Table
from oneshot_core.reading.values.column_names import LONGEST_HEADER, kind_of
from oneshot_core.reading.values.numerals import is_number
from oneshot_core.reading.values.vocabulary import unique_names
from oneshot_core.table.data import MAX_ROWS

_ABOVE = "above the header"
_MOST_CAPTIONS = 20
_EXCLUDE_VOID = "Exclude any that are void on the Influence page (--exclude-line)."


def build_table(grid: Grid, options: ReadOptions) -> Table:
    if not grid.rows:
        raise InputError("The file is empty. It needs a header and a row for each group or device.")
    header, notes, cautions = find_header(grid, options.header_line), [], list(grid.cautions)
    if options.header_line is None and (upright := _turned_upright(grid)):
        grid, header = upright
        notes.append("The table lies on its side and was turned, so its line numbers count the file's columns.")
    if options.header_line is None and (header is None or not header.heads_data):
        first = next((i for i, row in enumerate(grid.rows) if looks_like_data(row)), None)
        if header is None and first is None:
            raise InputError(
                "No table was found. It needs a header, and columns for the time and the results. "
                "If it has them, name the separator (--separator)."
            )
        if first is not None and (header is None or not header.kinds):
            header = Header(("",) * len(grid.rows[first]), (), first, first, heads_data=True)
    assert header is not None
    named = header.end > header.start
    header = _name_row_labels(header, grid)
    keep_lines = frozenset(options.keep_lines)
    blocks = find_blocks(grid, header, keep_lines)
    body = sort_rows(grid, header, keep_lines, blocks.headings)
    if len(body.rows) > MAX_ROWS:
        raise InputError(TOO_MANY_ROWS)
    width = max(len(header.names), max(map(len, body.rows), default=0))
    if (width + len(blocks.names)) * len(body.rows) > MAX_CELLS:
        raise InputError(TOO_MANY_CELLS)

    names = padded(header.names, width)
    kept = [i for i in range(width) if names[i] or any(cell_at(row, i) for row in body.rows)]

    def narrow(row: Row) -> Row:
        row = padded(row, width)
        return row if len(kept) == width == len(row) else tuple([row[i] for i in kept])

    headings = padded(header.headings, width)
    titles = [" ".join(f"{headings[i]} {names[i]}".split())[:LONGEST_HEADER] or f"Column {i + 1}" for i in kept]
    every_column = unique_names([*titles, *blocks.names])
    columns, rows = every_column[: len(kept)], tuple(map(narrow, body.rows))
    slipped = _misaligned(grid, header, body)
    if blocks.names:
        rows = tuple(row + blocks.cells[line] for row, line in zip(rows, body.lines, strict=True))
        notes.append(f"{quoted(blocks.names)} came from the headings on {on_lines(blocks.headings)}.")
    above = ((line, HEADING if line in blocks.headings else _ABOVE) for line in grid.lines[: header.start])
    skipped = (*above, *body.skipped)
    captions = {line for line, why in skipped if why in {_ABOVE, COMMENT}}
    merged = {index for line, index in grid.merged if line > grid.lines[header.end - 1]}
    numbers = [sum(map(is_number, row)) >= max(2, filled(header.names) - 1) for row in grid.rows[: header.start]]
    if any(numbers) and options.header_line is None:
        cautions.append(f"Rows of numbers above the header were not used ({on_lines(compress(grid.lines, numbers))}).")
    cautions += [*blocks.cautions, *body.cautions]
    if concealed := sorted(set(grid.concealed).intersection(body.lines)):
        cautions.append(f"Hidden or struck-through rows were counted ({on_lines(concealed)}). {_EXCLUDE_VOID}")
    return Table(
        columns=every_column,
        rows=rows,
        lines=tuple(body.lines),
        facts=(f"Header: {on_lines(grid.lines[header.start : header.end])}." if named else "No header.",),
        skipped=skipped,
        separator=grid.separator,
        header_line=grid.lines[header.start] if named else None,
        units=tuple(pair for pair in zip(columns, narrow(header.units), strict=True) if pair[1]),
        totals=tuple((line, narrow(row)) for line, row in body.totals),
        misaligned=tuple(dict.fromkeys(compress(rows, slipped))),
        merged=tuple(column for column, i in zip(columns, kept, strict=True) if i in merged),
        cautions=tuple(cautions),
        layout_notes=tuple(notes),
        captions=tuple(
            as_text(grid.rows[bisect_left(grid.lines, line)])[:LONGEST_HEADER]
            for line in sorted(captions)[:_MOST_CAPTIONS]
        ),
        spans=tuple((column, headings[i], names[i]) for column, i in zip(columns, kept, strict=True) if headings[i]),
    )


def _turned_upright(grid: Grid) -> tuple[Grid, Header] | None:
    """The transposed grid and its header, if the names run down the first column."""
    rows = [row for row in grid.rows[:MAX_COLUMNS] if filled(row) > 2]
    names = tuple(row[0] for row in rows)
    if len(grid.rows) > MAX_COLUMNS or len(set(names)) < len(names) or any(map(is_number, names)):
        return None
    if not names_time_and_result(names):
        return None
    turned = {line: row for line, row in enumerate(zip_longest(*rows, fillvalue=""), 1) if any(row)}
    upright = Grid(list(turned.values()), list(turned), grid.separator)
    header = find_header(upright)
    return (upright, header) if header and header.heads_data else None


def _name_row_labels(header: Header, grid: Grid) -> Header:
    """Add a blank name over the row numbers, which R and pandas print without one."""
    rows = grid.rows[header.end :]
    numbered = any(
        all(len(row) == len(header.names) + 1 and row[-1] and row[0] == str(i) for i, row in enumerate(rows, s))
        for s in (0, 1)
    )
    if grid.separator == " " and not numbered:
        # A printed subset keeps the numbers that its rows had.
        labels = [row[0].strip(".:[],") for row in rows if len(row) == len(header.names) + 1]
        numbered = len(set(labels)) == len(rows) and all(map(str.isdecimal, labels))
    if len(rows) > 1 and numbered:
        return replace(header, names=("", *header.names), units=("", *header.units), headings=("", *header.headings))
    return header


def _misaligned(grid: Grid, header: Header, body: Body) -> list[bool]:
    """Marks the rows in which an unquoted "62,5" became two cells, or an empty cell vanished between spaces."""
    if grid.separator is None:
        return []
    width = len(header.names)
    last_kind = kind_of(header.names[-1])
    uneven = len(set(map(len, body.rows))) > 1
    # A number pushed into a last column that is never read would go unnoticed.
    last_is_read = last_kind in {"time", "devices", "failures", "passes", "stress", "K", "n"}

    def slipped(row: Row) -> bool:
        if len(row) < width:
            return grid.gaps_vanish and (last_kind != "note" or len(row) < width - 1)
        if last_kind == "note" and not is_number(row[width - 1]):
            return False
        pushed = uneven and not last_is_read and is_number(row[width - 1])
        return pushed or any(map(is_number, row[width:]))

    return [len(row) != width and slipped(row) for row in body.rows]
