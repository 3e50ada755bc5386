"""A grid of cells to a table with named columns."""

import re
from dataclasses import replace
from itertools import zip_longest

from oneshot_core.basics import InputError, on_lines, quoted
from oneshot_core.reading import limits
from oneshot_core.reading.layout.blocks import find_blocks
from oneshot_core.reading.layout.clutter import ABOVE, COMMENT, COMMENT_MARK, TOTALS, Shape, without_mark
from oneshot_core.reading.layout.headers import Header, as_text, cell_at, filled, find_header, looks_like_data, padded
from oneshot_core.reading.records import Grid, ReadOptions, Row, Table
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import LONGEST_HEADER, RESULT_KINDS, header_meaning, kind_of
from oneshot_core.reading.values.numerals import is_number
from oneshot_core.table.data import MAX_ROWS

_MOST_CAPTIONS = 20
# East Asian keyboards type wide forms of the brackets and signs.
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | str.maketrans("【】", "[]")


def build_table(grid: Grid, options: ReadOptions, offset: int = 0) -> Table:
    """`offset` is added to the line numbers."""
    notes, cautions, titles = [], [], list[str]()
    if options.sideways or (options.sideways is None and options.header_line is None and _lies_on_its_side(grid)):
        titles = [as_text(row) for row in grid.rows if not _runs_across(row)]
        turned = enumerate(zip_longest(*filter(_runs_across, grid.rows), fillvalue=""), 1)
        by_column = {line: row for line, row in turned if any(row)}
        grid = Grid(list(by_column.values()), list(by_column))
        notes.append("The table lies on its side and was turned, so its line numbers count the file's columns.")
    header = _header(grid, options.header_line)
    grid, keep_lines = grid.moved_down(offset), frozenset(options.keep_lines)
    blocks, shape = find_blocks(grid, header, keep_lines), Shape(grid, header)
    clutter = dict(shape.clutter(keep_lines, blocks.headings))
    used = [k for k in range(len(grid.rows)) if k not in clutter and not header.start <= k < header.end]
    lines = tuple(grid.lines[k] for k in used)
    rows = [without_mark(grid.rows[k]) if grid.lines[k] in keep_lines else grid.rows[k] for k in used]
    width = max(len(header.names), max(map(len, rows), default=0))
    if len(rows) > MAX_ROWS or (width + len(blocks.names)) * len(rows) > limits.MAX_CELLS:
        raise InputError(limits.TOO_MANY_ROWS if len(rows) > MAX_ROWS else limits.TOO_MANY_CELLS)

    names, headings = padded(header.names, width), padded(header.headings, width)
    kept = [i for i in range(width) if names[i] or any(cell_at(row, i) for row in rows)]

    def narrow(row: Row) -> Row:
        return row if len(kept) == width == len(row) else tuple([cell_at(row, i) for i in kept])

    whole = (" ".join(f"{headings[i]} {names[i]}".translate(_NARROW).split()) or f"Column {i + 1}" for i in kept)
    columns = words.unique_names([*(name[:LONGEST_HEADER] for name in whole), *blocks.names])
    own = dict(zip(kept, columns, strict=False))
    slipped, rows = _slipped(rows, header, grid.separator), list(map(narrow, rows))
    if blocks.names:
        rows = [row + blocks.cells[line] for row, line in zip(rows, lines, strict=True)]
        notes.append(f"{quoted(blocks.names)} came from the headings on {on_lines(blocks.headings)}.")
    lookalikes = [k for k, why in clutter.items() if shape.looks_like_data(grid.rows[k], why)]
    captions = [k for k, why in clutter.items() if why in {ABOVE, COMMENT}]
    between = (k for k in captions if used and used[0] < k < used[-1] and k not in lookalikes)
    if remarks := {grid.lines[k]: as_text(grid.rows[k]) for k in between if _may_be_a_heading(grid.rows[k])}:
        cautions.append(
            f"Set aside as comments: {quoted(remarks.values())} ({on_lines(remarks)}). A row of data would need all "
            "its cells, and a condition that holds for the rows below it would need a column of its own."
        )
    if concealed := sorted(set(grid.concealed).intersection(lines)):
        remedy = "Exclude any that are void on the Influence page (--exclude-line)."
        cautions.append(f"Hidden or struck-through rows were counted ({on_lines(concealed)}). {remedy}")
    merged = {place for line, place in grid.merged if line > grid.lines[header.end - 1]}
    header_lines = grid.lines[header.start : header.end]
    titles += (as_text(grid.rows[k]) for k in captions[:_MOST_CAPTIONS])
    return Table(
        columns=columns,
        rows=tuple(rows),
        lines=lines,
        facts=(f"Header: {on_lines(header_lines)}." if header_lines else "No header.",),
        skipped=tuple((grid.lines[k], why) for k, why in clutter.items()),
        separator=grid.separator,
        header_line=next(iter(header_lines), None),
        units=tuple((column, unit) for i, column in own.items() if (unit := cell_at(header.units, i))),
        totals=tuple((grid.lines[k], narrow(grid.rows[k])) for k, why in clutter.items() if why == TOTALS),
        misaligned=tuple(dict.fromkeys(rows[k] for k in slipped)),
        merged=tuple(column for i, column in own.items() if i in merged),
        cautions=(*blocks.cautions, *cautions),
        layout_notes=tuple(notes),
        captions=tuple(title[:LONGEST_HEADER] for title in titles),
        spans=tuple((column, headings[i], names[i]) for i, column in own.items() if headings[i]),
        lookalikes=tuple((grid.lines[k], " | ".join(filter(None, grid.rows[k]))[:LONGEST_HEADER]) for k in lookalikes),
    )


def _header(grid: Grid, line: int | None) -> Header:
    if not grid.rows:
        raise InputError("The file or sheet is empty. It needs a header and a row for each group or device.")
    header, first = find_header(grid, line), next((i for i, row in enumerate(grid.rows) if looks_like_data(row)), None)
    if line is None and first is not None and not (header and (header.heads_data or header.kinds)):
        header = Header(("",) * len(grid.rows[first]), (), first, first, heads_data=True)
    if header is None:
        raise InputError(
            "No table was found. It needs a header, and columns for the time and the results. "
            "If it has them, name the separator (--separator)."
        )
    # R and pandas print the rows' numbers without a name. A printed subset keeps the numbers that its rows had.
    rows = grid.rows[header.end :]
    labels = [row[0].strip(".:[],") for row in rows if len(row) == len(header.names) + 1 and row[-1]]
    is_numbered = len(set(labels)) == len(rows) > 1 and all(map(str.isdecimal, labels))
    if is_numbered and (grid.separator == " " or int(labels[-1]) - int(labels[0]) == len(rows) - 1):
        return replace(header, names=("Row", *header.names), units=("", *header.units), headings=("", *header.headings))
    return header


def _runs_across(row: Row) -> bool:
    """Whether a line of a table on its side is more than a title."""
    return filled(row) > 2 or any(row[2:])


def _lies_on_its_side(grid: Grid) -> bool:
    """Whether the first column names a result, and a time or a stimulus."""
    names = [row[0] for row in grid.rows[: limits.MAX_COLUMNS] if _runs_across(row)]
    # A name that comes again may carry on its row further down, even for one cell.
    recurs = sum(row[0] in names for row in grid.rows[: limits.MAX_COLUMNS]) > len(set(names))
    if len(grid.rows) > limits.MAX_COLUMNS or recurs or any(map(is_number, names)):
        return False
    kinds, tokens = set(map(kind_of, names)), {token for name in names for token in header_meaning(name).tokens}
    has_axis = kinds & {"time", "stress"} or tokens & (words.STIMULUS | {"shot"})
    return bool(has_axis and (kinds & RESULT_KINDS or {"K", "n"} <= kinds))


def _may_be_a_heading(row: Row) -> bool:
    text = as_text(row)
    return "°" in text or not (COMMENT_MARK.match(text) or re.search(words.PAGE_BREAK, text))


def _slipped(rows: list[Row], header: Header, separator: str | None) -> list[int]:
    """The rows in which an unquoted "62,5" became two cells, or an empty cell vanished between spaces."""
    width, last_kind, is_uneven = len(header.names), kind_of(header.names[-1]), len(set(map(len, rows))) > 1
    # A number pushed into a last column that is never read would go unnoticed.
    last_is_read = last_kind in {"time", "devices", "failures", "passes", "stress", "K", "n"}

    def slipped(row: Row) -> bool:
        if len(row) < width:
            return separator == " " and (last_kind != "note" or len(row) < width - 1)
        if last_kind == "note" and not is_number(row[width - 1]):
            return False
        return (is_uneven and not last_is_read and is_number(row[width - 1])) or any(map(is_number, row[width:]))

    return [k for k, row in enumerate(rows) if separator and len(row) != width and slipped(row)]
