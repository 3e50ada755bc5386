"""What goes into the reader and what comes out of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Self

from oneshot_core.basics import InputError, Problem
from oneshot_core.table.data import OneShotData


class Role(NamedTuple):
    """`label` names the role in a menu, and `description` in a sentence.

    `holds` says what its cells must be, and so which columns could have it. A role without that is never offered
    unprompted. `tests` is the kind of test that has it.
    """

    label: str
    description: str
    holds: Literal["ages", "levels", "counts", "shares", "verdicts", "labels", ""] = ""
    is_repeatable: bool = False
    tests: Literal["life", "threshold", "both"] = "life"


ROLES = {
    "time": Role("Inspection time", "the time of inspection", "ages"),
    "devices": Role("Devices tested", "the number tested", "counts", tests="both"),
    "failures": Role("Failures", "the number failed", "counts", is_repeatable=True),
    "passes": Role("Passes", "the number passed", "counts"),
    "percent_failed": Role("Percent failed", "the percentage failed", "shares"),
    "percent_passed": Role("Percent passed", "the percentage passed", "shares"),
    "outcome": Role("Result, a row a device", "each device's result", "verdicts", tests="both"),
    "stress": Role("Stress", "the level of the stress", "levels", is_repeatable=True, tests="both"),
    "factor": Role("Factor, such as lot", "the lot or other label", "labels", is_repeatable=True, tests="both"),
    "ignore": Role("Ignored", "a column to ignore", is_repeatable=True, tests="both"),
    "made": Role("Date or year made", "the date of manufacture"),
    "tested_on": Role("Date or year tested", "the date of the test"),
    "start": Role("Start of the interval", "the age at which the units were last good"),
    "serial": Role("Serial number", "each unit's serial number"),
    "mode": Role("Way of failing, a row each", "a way of failing, among devices that the rows share"),
    "withdrawn": Role("Withdrawn", "the number withdrawn after the inspection"),
    "prior_age": Role("Age before the test", "the age before the test", "ages"),
    "stimulus": Role("Stimulus", "the stimulus", "levels", tests="threshold"),
    "fired": Role("Fired", "the shots that fired", "counts", tests="threshold"),
    "not_fired": Role("Did not fire", "the shots that did not fire", "counts", tests="threshold"),
    "percent_fired": Role("Percent fired", "the percentage that fired", "shares", tests="threshold"),
    "shot": Role("Shot number", "the shot number", tests="threshold"),
}
LINEAR, LOG = SCALES = ("linear", "log")
SEPARATE, AT_RISK, RUNNING_TOTAL, NEW_FAILURES = COUNTS = ("separate", "at-risk", "cumulative", "new")
EXACT = "exact"
PAIR_ORDERS = ("failed/tested", "passed/tested", "failed/passed", "passed/failed", "tested/failed", "tested/passed")
DATE_ORDERS = ("day-first", "month-first", "year-first")
MIDPOINT, YOUNGEST = BAND_AGES = ("midpoint", "youngest")
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "spaces": " "}
DECIMAL_MARKS = {"point": ".", "comma": ","}

Row = tuple[str, ...]


@dataclass(frozen=True)
class ReadOptions:
    """The user's overrulings. Whatever is None or empty is detected.

    Attributes
    ----------
    sheet : str or tuple of str, optional
        The workbook's sheet, or several with the same columns.
    encoding : str, optional
        A text file's encoding, such as ``"cp1250"``.
    separator : str, optional
        Comma, semicolon, tab, ``"|"``, or a space for aligned text.
    header_line : int, optional
        The line that holds the column names, counting from 1.
    decimal : str, optional
        ``"."`` or ``","``.
    roles : tuple of (column, role)
        Roles are those of `ROLES`.
    failed_values : tuple of str
        What means "failed" in the outcome column.
    filters : tuple of (column, value)
        The rows to keep: any of one column's values, in all of the columns named.
    keep_lines, skip_lines : tuple of int
        Lines that are data although they look like clutter, and lines that are to be left out.
    sideways : bool, optional
        Whether the names run down the first column.
    stands_for : tuple of (column, text, value)
        What to read in place of a text, such as ``("Oven", "Ambient", "23 °C")``.
    counts : {"separate", "at-risk", "cumulative", "new"}, optional
        Whether the same units were inspected again. If so, the rows give the units at risk with new failures, or the
        starting size with running totals or with new failures.
    pair_order : str, optional
        What the two numbers in a cell such as 3/20 count, such as ``"failed/tested"``.
    date_order : {"day-first", "month-first", "year-first"}, optional
    band_age : {"midpoint", "youngest"}, optional
        The age that stands for a band such as 6–10.
    fill_down : bool
        Whether an empty time, stress or label is the one above it.
    time_unit : str, optional
        The unit of the times, if the file states none.
    stored_at : tuple of (column, value)
        Each stress's value in store, for devices with the age before the test in a ``"prior_age"`` column.
    steps : bool, optional
        Whether the same units went on from one stress to the next.
    threshold : bool
        Whether the table holds a stimulus and go/no-go results. The role ``"stimulus"`` implies it.
    scale : {"linear", "log"}
        The scale of the stimulus on which the thresholds are normal or logistic.
    fired_values : tuple of str
        What means "fired" in a threshold test's results.
    part_year : bool
        Whether a logger's file that misses a quarter of the year may stand for all of it.
    sensors, no_readings : tuple of str
        The sensors to use, if a logger's file has several, and its codes for no reading.
    """

    sheet: str | tuple[str, ...] | None = None
    encoding: str | None = None
    separator: str | None = None
    header_line: int | None = None
    decimal: str | None = None
    roles: tuple[tuple[str, str], ...] = ()
    failed_values: tuple[str, ...] = ()
    filters: tuple[tuple[str, str], ...] = ()
    keep_lines: tuple[int, ...] = ()
    counts: str | None = None
    pair_order: str | None = None
    date_order: str | None = None
    band_age: str | None = None
    fill_down: bool = False
    time_unit: str | None = None
    threshold: bool = False
    scale: str = LINEAR
    fired_values: tuple[str, ...] = ()
    stored_at: tuple[tuple[str, float], ...] = ()
    steps: bool | None = None
    skip_lines: tuple[int, ...] = ()
    sideways: bool | None = None
    stands_for: tuple[tuple[str, str, str], ...] = ()
    part_year: bool = False
    sensors: tuple[str, ...] = ()
    no_readings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if isinstance(self.stored_at, Mapping):
            object.__setattr__(self, "stored_at", tuple(self.stored_at.items()))
        if isinstance(self.sheet, tuple | list):
            names = tuple(dict.fromkeys(self.sheet))
            object.__setattr__(self, "sheet", names if len(names) > 1 else next(iter(names), None))

    def with_role(self, column: str, role: str) -> Self:
        """These options with one column's role set."""
        others = tuple(pair for pair in self.roles if pair[0] != column)
        drops_storage = role != "prior_age" and (column, "prior_age") in self.roles
        return replace(self, roles=(*others, (column, role)), stored_at=() if drops_storage else self.stored_at)

    @property
    def is_threshold(self) -> bool:
        return self.threshold or any(role == "stimulus" for _, role in self.roles)

    @property
    def possible_roles(self) -> list[str]:
        """The roles that this kind of test has."""
        kind = "threshold" if self.is_threshold else "life"
        return [name for name, role in ROLES.items() if role.tests in {kind, "both"}]

    def as_threshold(self, threshold: bool = True) -> Self:
        """These options for a threshold test, or else a life test, without what only the other kind has."""
        own = {"threshold" if threshold else "life", "both"}
        roles = tuple(pair for pair in self.roles if pair[1] in ROLES and ROLES[pair[1]].tests in own)
        if threshold:
            bare = replace(self, failed_values=(), counts=None, time_unit=None, stored_at=(), steps=None)
            return replace(bare, threshold=True, roles=roles)
        return replace(self, threshold=False, roles=roles, fired_values=(), scale=LINEAR)


DETECT_ALL = ReadOptions()


@dataclass(frozen=True)
class Table:
    """The rows under the header as plain text, each with its line in the user's file."""

    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    lines: tuple[int, ...]
    facts: tuple[str, ...] = ()
    skipped: tuple[tuple[int, str], ...] = ()
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    separator: str | None = None
    header_line: int | None = None
    # (column, unit) from a row of units under the header.
    units: tuple[tuple[str, str], ...] = ()
    # (line, cells) of totals rows, to be checked against the rows.
    totals: tuple[tuple[int, Row], ...] = ()
    # Rows whose cells may have slipped into other columns. Held by content, so that an edit clears one.
    misaligned: tuple[Row, ...] = ()
    # Columns in which a merged cell was repeated down its rows.
    merged: tuple[str, ...] = ()
    # Clutter that might have changed the answer.
    cautions: tuple[str, ...] = ()
    # How the layout was understood, where that gave the rows a meaning.
    layout_notes: tuple[str, ...] = ()
    # The titles above the header and the remarks under the table.
    captions: tuple[str, ...] = ()
    # (column, heading, name under it) for columns beneath a heading that spans several.
    spans: tuple[tuple[str, str, str], ...] = ()
    # (sheet, the number added to its lines), if several were read together.
    offsets: tuple[tuple[str, int], ...] = ()
    # (line, text) of the skipped lines that look like data.
    lookalikes: tuple[tuple[int, str], ...] = ()


@dataclass(frozen=True)
class Question:
    """Something that only the user can settle. Each answer is a label and the complete options to use."""

    text: str
    option: str
    answers: tuple[tuple[str, ReadOptions], ...]
    flag_hint: str


class Fact(NamedTuple):
    """A statement of how the file was read."""

    text: str


class Note(NamedTuple):
    """A warning shown with every result or, if quiet, only a record of a choice."""

    text: str
    is_quiet: bool = False


Remark = Fact | Note | Problem | Question


@dataclass(frozen=True)
class ColumnReading:
    """What one column was taken for, and why. `values` are given for filtering and for outcomes.

    `in_doubt` marks a column that could change the answer, and `is_open` one whose role waits on a question.
    `refused` are its distinct cells that could not be used, if they are few.
    """

    name: str
    role: str
    reason: str
    unit: str = ""
    values: tuple[str, ...] = ()
    first_cells: tuple[str, ...] = ()
    in_doubt: bool = False
    is_open: bool = False
    # Whether it is ignored only because other columns were worked out from it.
    is_source: bool = False
    refused: tuple[str, ...] = ()


@dataclass(frozen=True)
class Reading:
    """How a table was understood. `data` is None while there are problems or questions.

    `row_a_device` says that the groups were formed from the rows that share a time and stresses, and
    `counts` is the one of `COUNTS` that was used. With `is_rearranged`, the columns are not the table's own.
    `offers` are other roles for guessed columns whose cells were refused, and `account` says how many rows were read.
    """

    columns: tuple[ColumnReading, ...]
    facts: tuple[str, ...]
    problems: tuple[Problem, ...]
    questions: tuple[Question, ...]
    data: OneShotData | None
    row_a_device: bool = False
    counts: str = SEPARATE
    is_rearranged: bool = False
    offers: tuple[Question, ...] = ()
    account: str = ""

    def require(self) -> OneShotData:
        """The data, or an `InputError` that lists every problem and question."""
        if self.data is not None:
            return self.data
        asked = tuple(Problem(f"{question.text} {question.flag_hint}") for question in (*self.questions, *self.offers))
        summary = "The table cannot be used as it is." if self.problems else "The table needs a choice."
        raise InputError(summary, asked + self.problems)


class AmbiguousFileError(InputError):
    """A file from which no table can be taken until `question` is answered."""

    def __init__(self, question: Question) -> None:
        super().__init__(f"{question.text} {question.flag_hint}")
        self.question = question

    def __reduce__(self) -> tuple[type[Self], tuple[Question]]:
        return type(self), (self.question,)


@dataclass
class Grid:
    """The non-blank rows of a text file or a sheet, before the header is known."""

    rows: list[Row]
    lines: list[int]
    separator: str | None = None
    # (last line, column index) of each cell that was merged downwards.
    merged: list[tuple[int, int]] = field(default_factory=list)
    # Lines that are hidden or struck through.
    concealed: list[int] = field(default_factory=list)

    def moved_down(self, offset: int) -> Self:
        lines, concealed = ([line + offset for line in each] for each in (self.lines, self.concealed))
        return replace(self, lines=lines, concealed=concealed, merged=[(line + offset, at) for line, at in self.merged])
