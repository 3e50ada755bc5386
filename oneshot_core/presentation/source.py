"""Where a table came from, and the command that repeats an analysis of it."""

import shlex
from dataclasses import dataclass, field

from oneshot_core.data import OneShotData
from oneshot_core.presentation import formats
from oneshot_core.presentation.settings import Settings
from oneshot_core.reading import ReadOptions, Table

SAVED_NAME = "oneshot-analysis.json"
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "spaces": " "}
DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True, eq=False)
class Source:
    """`data` is `table` read with `options`. `is_file` says that the file called `name` holds just that table."""

    name: str
    table: Table
    data: OneShotData
    options: ReadOptions = field(default_factory=ReadOptions)
    is_file: bool = True
    credit: str = ""

    @property
    def title(self) -> str:
        return f"{self.name}, sheet {self.table.sheet}" if len(self.table.sheets) > 1 else self.name


def command(source: Source, settings: Settings) -> str:
    """The command line for these results. A table that exists in no file needs the saved analysis."""
    if not source.is_file or settings.constraints:
        return f"oneshot fit {SAVED_NAME}"
    model, options, defaults = settings.model, source.options, Settings()
    separator, decimal = (
        next((name for name, sign in names.items() if sign == chosen), None)
        for names, chosen in ((SEPARATORS, options.separator), (DECIMAL_MARKS, options.decimal))
    )
    flags: list[tuple[str, str | float | None]] = [
        ("--sheet", options.sheet),
        ("--encoding", options.encoding),
        ("--separator", separator),
        ("--decimal", decimal),
        ("--header-line", options.header_line),
        *(("--column", f"{role}={column}") for column, role in options.roles),
        *(("--failed-value", value) for value in options.failed_values),
        *(("--filter", f"{column}={value}") for column, value in options.filters),
        *(("--keep-line", line) for line in options.keep_lines),
        *(("--exclude-line", line) for line in settings.excluded),
        ("--beta", settings.beta),
        ("--distribution", model.distribution),
        ("--outliers", model.outliers),
        *(("--relation", f"{name}={relation}") for name, relation in model.relations.items()),
        *(("--use", f"{name}={_exact(value)}") for name, value in settings.use.items()),
        ("--time", settings.time),
        ("--level", settings.level),
        ("--require", settings.required),
        ("--b-life", None if settings.percent == defaults.percent else settings.percent),
        (
            "--bootstrap-runs",
            None if settings.bootstrap_runs == defaults.bootstrap_runs else settings.bootstrap_runs,
        ),
        ("--seed", settings.seed or None),
    ]
    words = ["oneshot", "fit", f"./{source.name}" if source.name.startswith("-") else source.name]
    for flag, value in flags:
        if value is not None:
            text = value if isinstance(value, str) else _exact(value)
            words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return shlex.join(words + ["--constant-shape"] * model.constant_shape + ["--one-sided"] * settings.one_sided)


def _exact(value: float) -> str:
    short = formats.given(value)
    return short if float(short) == value else repr(value)
