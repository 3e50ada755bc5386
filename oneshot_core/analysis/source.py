"""Where a table came from."""

from dataclasses import dataclass, field, replace
from itertools import islice

from oneshot_core.analysis.edits import Edit
from oneshot_core.basics import lazy
from oneshot_core.reading import ReadOptions, Table
from oneshot_core.reading.meaning.interpretation import interpret
from oneshot_core.reading.records import Reading
from oneshot_core.table.data import OneShotData

_MOST_TRIES = 12


@dataclass(frozen=True, eq=False)
class Source:
    """`data` is `table` read with `options`. `is_file` says that the file called `name` holds just that table."""

    name: str
    table: Table
    data: OneShotData
    options: ReadOptions = field(default_factory=ReadOptions)
    is_file: bool = True
    credit: str = ""
    # Spares a large table a second reading.
    known_reading: Reading | None = None
    edits: tuple[Edit, ...] = ()
    # For an analysis that another release saved, what to say of its claim.
    saved_note: str = ""

    @property
    def title(self) -> str:
        return f"{self.name}, sheet {self.table.sheet}" if len(self.table.sheets) > 1 else self.name

    @lazy
    def reading(self) -> Reading:
        return self.known_reading or interpret(self.table, self.options)

    @property
    def row_a_device(self) -> bool:
        """Whether the groups were formed from the rows that share a time and stresses."""
        return self.reading.row_a_device


def as_once_read(table: Table, options: ReadOptions, data: OneShotData) -> tuple[ReadOptions, Reading]:
    """Options under which a saved table gives its saved groups, where the reader would now ask or choose otherwise.

    If no answers bring those groups back, the options stay as they are.
    """
    reading = interpret(table, options)
    if reading.data is not None and reading.data.digest == data.digest:
        return options, reading
    roles = {column.name: "ignore" for column in reading.columns if column.is_open or column.role == "stress"}
    roles |= dict.fromkeys(data.stress_names, "stress") | {data.time_name: data.axis.noun}
    pinned = options
    for column in reading.columns:
        if column.name in roles:
            pinned = pinned.with_role(column.name, roles[column.name])
    tries = [pinned, *_answers(reading, options)]
    for each in islice(tries, _MOST_TRIES):
        again = interpret(table, each)
        if again.data is not None and again.data.digest == data.digest:
            return each, again
        tries += _answers(again, each)
    return options, reading


def _answers(reading: Reading, options: ReadOptions) -> list[ReadOptions]:
    """Those that give no role, since the saved groups show the roles."""
    # Earlier releases took any word but the named failures for a pass.
    if passes := [(c.name, cell, "Pass") for c in reading.columns if c.role == "outcome" for cell in c.refused]:
        return [replace(options, stands_for=(*options.stands_for, *passes))]
    return [answer for asked in reading.questions[:1] if asked.option != "roles" for _, answer in asked.answers]
