"""Telling the rows of data from the titles, totals and comments around them, and which of those look like data."""

import re
from collections.abc import Collection, Iterator
from functools import cache
from itertools import chain, zip_longest

from oneshot_core.reading.layout.headers import Header, cell_at, filled, is_rule, is_value
from oneshot_core.reading.records import Grid, Row
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import kind_of
from oneshot_core.reading.values.numerals import is_error, is_number
from oneshot_core.reading.values.verdicts import is_verdict

ABOVE, COMMENT, TOTALS = "above the header", "a comment", "a totals row"
HEADING, REPEATED = "a heading, read as a condition of the rows below it", "a repeated header"
# Neither "#12" nor a spreadsheet's "#N/A" and "#REF!" starts a comment.
COMMENT_MARK = re.compile(r"(//|#(?!\d+$|N/A|NV$|[A-Z/0]+[!?]$|#+$))\s*")
_WORKED_OUT = {"computed", "transformed", "percent_failed", "percent_passed", "note"}
_LABEL = re.compile(rf"(?i)(?:grand |sub[ -]?|[\d.,]+ ?\S{{0,5}} )?({'|'.join(words.TOTAL | words.SUMMARY)})\b(.*)")
_JUDGED_ROWS = 200


class Shape:
    """What the rows under a header are like. `places` are those of the columns that mostly hold values."""

    def __init__(self, grid: Grid, header: Header) -> None:
        self.grid, self.header, self.is_value = grid, header, cache(is_value)
        rows, self.kinds = grid.rows[header.end :], list(map(kind_of, header.names))
        sample = [row for row in rows[:_JUDGED_ROWS] if filled(row) > 1 and any(map(self.is_value, row))]
        shares = [sum(map(self.is_value, cells)) / len(sample) for cells in zip_longest(*sample, fillvalue="")]
        self.places = [place for place, share in enumerate(shares) if share >= 0.5]
        self.times = [place for place in self.places if cell_at(tuple(self.kinds), place) == "time"]
        self.repeats = {_spelling(row) for row in (*grid.rows[header.start : header.end], header.names)}
        self.labels = {cell for cell in set(chain.from_iterable(rows)) if len(cell) < 60 and _LABEL.fullmatch(cell)}
        # What stands in most rows is a name, like the serial number "#A1".
        self.marks_comments = 2 * sum(row[0].startswith("#") for row in rows) <= len(rows) + 8

    def clutter(self, keep_lines: Collection[int], headings: Collection[int]) -> Iterator[tuple[int, str]]:
        """The index of each row that is not data, and why. Any other is left in, so that its faults are reported."""
        rows, lines, header = self.grid.rows, self.grid.lines, self.header
        odd = [k for k in range(header.end, len(rows)) if lines[k] in headings or not self._is_plain(rows[k])]
        last = max(set(range(header.end - 1, len(rows))).difference(odd))
        # Under the table, the only row without a time may be the sums of the others.
        may_be_sums = last > header.end and not any(index < last and filled(rows[index]) > 1 for index in odd)
        for index in chain(range(header.start), odd):
            row, is_apart = rows[index], index > last and lines[index] > lines[last] + 1
            why = HEADING if lines[index] in headings else ABOVE if index < header.start else self._why(row, is_apart)
            if not why and may_be_sums and index == last + 1 and self.times and not any(map(is_verdict, row)):
                why = "" if any(cell_at(row, place) for place in self.times) else TOTALS
            if why and lines[index] not in keep_lines:
                yield index, why

    def looks_like_data(self, row: Row, why: str) -> bool:
        """Whether a row that is not used has values where the table has them, or is mostly numbers."""
        row = without_mark(row)
        is_whole = bool(self.places) and all(self.is_value(cell_at(row, place)) for place in self.places)
        if why == TOTALS and not self.labels.isdisjoint(row):
            return is_whole
        values = sum(map(self.is_value, row))
        is_mostly_values = values >= max(2, min(len(self.places) - 1, 3)) and 2 * values > filled(row)
        return why not in {HEADING, REPEATED} and (why == TOTALS or is_mostly_values or (is_whole and filled(row) > 1))

    def _is_marked(self, row: Row) -> bool:
        return self.marks_comments and row[0][:1] in "#/" and bool(COMMENT_MARK.match(row[0]))

    def _is_plain(self, row: Row) -> bool:
        has_values = self.is_value(cell_at(row, self.times[0])) if self.times else any(map(self.is_value, row[::-1]))
        is_labelled = not self.labels.isdisjoint(row) and self._summary(row)
        return has_values and filled(row) > 1 and not (is_labelled or self._is_marked(row) or row[0].endswith(":"))

    def _summary(self, row: Row) -> str:
        """Why a row is a total or an average, if it is one. In a later cell, "total loss" is a remark."""
        for place, (cell, kind) in enumerate(zip(row, self.kinds, strict=False)):
            if cell in self.labels and (label := _LABEL.fullmatch(cell)) and not any(map(is_verdict, row)):
                is_first, word = not any(row[:place]), words.fold(label[1])
                if word in words.TOTAL | words.ALL and (is_first or not (label[2].strip(" :") or kind == "note")):
                    return TOTALS
                if is_first and not is_number(cell):
                    return "a summary row"
        return ""

    def _why(self, row: Row, is_apart: bool) -> str:
        if _spelling(row) in self.repeats:
            return REPEATED
        if known := "a ruled line" if is_rule(row) else COMMENT if self._is_marked(row) else self._summary(row):
            return known
        if any(map(is_error, row)):
            holds_data = (kind not in _WORKED_OUT for cell, kind in zip(row, self.kinds, strict=False) if cell)
            return "" if any(holds_data) else "formulas with no data"
        first, width = next(filter(None, row)), filled(self.header.names)
        if filled(row) == 1:
            # A row typed with another separator is bad data, not a comment.
            parts = re.split(r"[;,|\s]+", first[:200])
            is_row = 2 * sum(map(is_number, parts)) >= len(parts) >= max(width - 1, 2)
            return "" if is_row or is_number(first) or is_verdict(first) else COMMENT
        values = sum(map(self.is_value, row))
        is_remark = re.search(r"[^\W\d]:", first) or (filled(row) < width and (is_apart or not values))
        return COMMENT if is_remark and values < 2 and not any(map(is_verdict, row)) and not is_number(first) else ""


def without_mark(row: Row) -> Row:
    mark = COMMENT_MARK.match(row[0])
    return (row[0][mark.end() :], *row[1:]) if mark else row


def _spelling(row: Row) -> Row:
    return tuple(words.fold(cell) for cell in row if cell)
