"""Telling the rows of data from the totals, comments and repeated headers among them."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cache
from itertools import chain

from oneshot_core.basics import on_lines, quoted
from oneshot_core.reading.layout.headers import Header, as_text, cell_at, filled, is_date_or_pair, is_rule
from oneshot_core.reading.records import Grid, Row
from oneshot_core.reading.values import vocabulary as words
from oneshot_core.reading.values.column_names import kind_of
from oneshot_core.reading.values.numerals import is_error, is_number, parse_numeral, parse_pair
from oneshot_core.reading.values.vocabulary import fold, is_verdict

TOTALS = "a totals row"
COMMENT = "a comment"
HEADING = "a heading, read as a condition of the rows below it"

_WORKED_OUT = {"computed", "transformed", "percent_failed", "percent_passed", "note"}
_LABEL = re.compile(
    rf"(?:grand |sub[ -]?|[\d.,]+ ?\S{{0,5}} )?({'|'.join(sorted(words.TOTAL | words.SUMMARY))})\b(.*)", re.I
)
# Neither "#12" nor a spreadsheet's "#N/A" and "#REF!" starts a comment.
_COMMENT_MARK = re.compile(r"//|#(?!\d+$|N/A|NV$|[A-Z/0]+[!?]$|#+$)")


@dataclass
class Body:
    """The rows under a header, sorted into data and clutter."""

    rows: list[Row] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    skipped: list[tuple[int, str]] = field(default_factory=list)
    totals: list[tuple[int, Row]] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)


def sort_rows(grid: Grid, header: Header, keep_lines: Collection[int], headings: Collection[int]) -> Body:
    rows, lines = grid.rows[header.end :], grid.lines[header.end :]
    judge = _Judge(header, grid.rows[header.start : header.end], rows)
    last = next((i for i in reversed(range(len(rows))) if judge.is_plain_data(rows[i])), len(rows))
    body, doubtful = Body(), []
    apart = False
    for index, (line, row) in enumerate(zip(lines, rows, strict=True)):
        why = None
        if line in headings:
            why = HEADING
        elif line not in keep_lines and not judge.is_plain_data(row):
            apart = index > last and (apart or line > lines[index - 1] + 1 or bool(body.totals))
            why = judge.clutter(row, below_table=index > last, apart=apart)
            if why is None and index == last + 1 and judge.is_bare_total(row, body.rows):
                why = TOTALS
        if why is None:
            body.rows.append(row)
            body.lines.append(line)
            continue
        body.skipped.append((line, why))
        if why == TOTALS:
            body.totals.append((line, row))
        elif why == COMMENT and _may_matter(row, among_data=index < last):
            doubtful.append((line, as_text(row)))
    if doubtful:
        body.cautions.append(
            f"Set aside as comments: {quoted(text for _, text in doubtful)} "
            f"({on_lines(line for line, _ in doubtful)}). A row of data would need all its cells, and a "
            "condition that holds for the rows below it would need a column of its own."
        )
    return body


def _may_matter(row: Row, among_data: bool) -> bool:
    """Whether a comment may be a heading such as "85 °C", or a row of data that was commented out."""
    text = " ".join(row)[:200]
    numbers = len(re.findall(r"\d+(?:\.\d+)?", text))
    if _COMMENT_MARK.match(text):
        return sum(map(is_number, row)) > 1 or (among_data and numbers > 0 and "°" in text)
    return among_data and (numbers > 0 or kind_of(text) in {"stress", "category", "computed"})


class _Judge:
    def __init__(self, header: Header, header_rows: list[Row], rows: list[Row]) -> None:
        self.kinds = [kind_of(name) for name in header.names]
        self.width = filled(header.names)
        self.repeats = {self._shape(row) for row in (*header_rows, header.names)}
        self.is_number = cache(is_number)
        self.times = [
            index
            for index, kind in enumerate(self.kinds)
            if kind == "time" and any(is_number(cell_at(row, index)) for row in rows[:50])
        ]
        cells = set(chain.from_iterable(rows))
        self.labels = {cell for cell in cells if len(cell) < 60 and _LABEL.fullmatch(cell)}
        # What stands in most rows is a name, like the supplier "Total" or the serial "#A1".
        if 2 * sum(not self.labels.isdisjoint(row) for row in rows) > len(rows) + 1:
            self.labels = {label for label in self.labels if fold(label) in words.TOTAL - {"total"}}
        self.marks_comments = 2 * sum(row[0].startswith("#") for row in rows) <= len(rows) + 8

    @staticmethod
    def _shape(row: Row) -> Row:
        return tuple(fold(cell) for cell in row if cell)

    def _has_time(self, row: Row) -> bool:
        if not self.times:
            return any(map(self.is_number, row)) or sum(map(is_date_or_pair, row)) > 1
        return self.is_number(cell_at(row, self.times[0]))

    def _is_marked(self, row: Row) -> bool:
        return self.marks_comments and row[0][:1] in "#/" and bool(_COMMENT_MARK.match(row[0]))

    def is_plain_data(self, row: Row) -> bool:
        return (
            self._has_time(row)
            and filled(row) > 1
            and not self._is_marked(row)
            and (self.labels.isdisjoint(row) or self._summary(row) is None)
        )

    def _summary(self, row: Row) -> str | None:
        """Why a row is a total or an average, if it is one."""
        timed = bool(self.times) and self._has_time(row)
        if timed and any(map(is_verdict, row)):
            return None
        for index, cell in enumerate(row):
            if cell in self.labels and (label := _LABEL.fullmatch(cell)):
                word, rest = fold(label[1]), label[2].strip(" :")
                is_sum = word in words.TOTAL or word in {"all", "overall", "combined", "suma"}
                in_notes = self.kinds[index : index + 1] == ["note"]
                # Beside a time, "Max" is an operator and "total loss" a remark.
                if (timed and (in_notes or not is_sum or (rest and index))) or (in_notes and rest):
                    continue
                if is_sum or not any(row[:index]):
                    return TOTALS if is_sum else "a summary row"
        return None

    def clutter(self, row: Row, below_table: bool, apart: bool) -> str | None:
        """Why a row is not data. None leaves it in, so that whatever is wrong with it is reported."""
        if self._shape(row) in self.repeats:
            return "a repeated header"
        if is_rule(row):
            return "a ruled line"
        if self._is_marked(row):
            return COMMENT
        if summary := self._summary(row):
            return summary
        if any(map(is_error, row)):
            holds_data = (kind not in _WORKED_OUT for cell, kind in zip(row, self.kinds, strict=False) if cell)
            return None if any(holds_data) else "formulas with no data"
        first = next(cell for cell in row if cell)
        if self.is_number(first) or any(map(is_verdict, row)) or (filled(row) > 1 and any(map(parse_pair, row))):
            return None
        if filled(row) == 1:
            # A row typed with another separator is bad data, not a comment.
            parts = re.split(r"[;,|\s]+", first[:200])
            numbers = sum(map(is_number, parts))
            return None if numbers >= 2 and 2 * numbers >= len(parts) >= self.width - 1 else COMMENT
        numbers = sum(map(self.is_number, row))
        remark = bool(re.search(r"[^\W\d]:", first)) or (apart and filled(row) < self.width)
        prose = not numbers and filled(row) < self.width and " " in first
        return COMMENT if below_table and numbers < 2 and (remark or prose) else None

    def is_bare_total(self, row: Row, above: list[Row]) -> bool:
        """Whether a row without a label or a time holds only the sums of the counts above it."""
        counts = {"devices", "failures", "passes", "K", "n"}
        cells = [(i, cell) for i, cell in enumerate(row[: len(self.kinds)]) if cell and self.kinds[i] in counts]
        if not cells or len(above) < 2 or not self.times or any(cell_at(row, i) for i in self.times):
            return False
        return all(
            self.is_number(cell) and _count(cell) == sum(_count(cell_at(r, i)) for r in above) for i, cell in cells
        )


def _count(cell: str) -> float:
    numeral = parse_numeral(cell)
    return max(numeral.value("."), numeral.value(",")) if numeral else 0.0
