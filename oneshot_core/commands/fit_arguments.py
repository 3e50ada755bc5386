"""The flags of `oneshot fit`, and what they mean for reading and for the settings."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from oneshot_core.data import OneShotData
from oneshot_core.errors import InputError
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.relations import RELATIONS
from oneshot_core.model.specification import OUTLIER_KINDS, require_choice
from oneshot_core.presentation import labels
from oneshot_core.presentation.settings import Settings
from oneshot_core.presentation.source import DECIMAL_MARKS, SEPARATORS
from oneshot_core.reading import ROLES, ReadOptions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="CSV, TSV, text, xlsx, xls, ods, or a saved analysis")
    add = parser.add_argument_group("model").add_argument
    add("--beta", type=_beta, metavar="B|auto", help="0 (maximum likelihood) to 1, or auto (default: 0.5)")
    add("--distribution", choices=list(DISTRIBUTIONS), help="default: lognormal")
    add("--constant-shape", action="store_true", default=None, help="the same σ at every stress")
    add("--relation", action="append", default=[], metavar="COLUMN=RELATION", help=", ".join(RELATIONS))
    add("--outliers", choices=OUTLIER_KINDS, help="what β guards against (default: devices)")
    add(
        "--exclude-line",
        action="append",
        type=int,
        default=[],
        metavar="N",
        help="leave out the group on line N",
    )
    add = parser.add_argument_group("question").add_argument
    add(
        "--use",
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="the use condition, once for each stress",
    )
    add("--time", type=float, metavar="T", help="the mission time, in the file's time unit")
    add("--level", type=float, help="the confidence level (default: 0.9)")
    add("--one-sided", action="store_true", default=None, help="lower bounds instead of two-sided intervals")
    add("--b-life", type=float, dest="percent", metavar="PERCENT", help="default: 10, for B10")
    add("--require", type=float, dest="required", metavar="R", help="test that reliability is at least R")
    add("--bootstrap-runs", type=int, metavar="N", help="default: 1000")
    add("--seed", type=int, help="of the bootstrap (default: 0)")
    add = parser.add_argument_group("reading the file").add_argument
    add("--column", action="append", default=[], metavar="ROLE=COLUMN", help=", ".join(ROLES))
    add(
        "--failed-value",
        action="append",
        default=[],
        metavar="WORD",
        help="what means failed in the outcome column",
    )
    add("--filter", action="append", default=[], metavar="COLUMN=VALUE", help="keep only these rows")
    add("--sheet", metavar="NAME")
    add("--encoding", metavar="NAME")
    add("--separator", type=lambda word: SEPARATORS.get(word, word), metavar="|".join(SEPARATORS))
    add("--decimal", choices=list(DECIMAL_MARKS))
    add("--header-line", type=int, metavar="N")
    add(
        "--keep-line",
        action="append",
        type=int,
        default=[],
        metavar="N",
        help="a line that is data after all",
    )
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print strict JSON")
    add(
        "--report",
        type=Path,
        action="append",
        default=[],
        metavar="OUT",
        help="write the HTML report, or the workbook if OUT ends in .xlsx",
    )
    add("--save", type=Path, metavar="OUT", help="write the analysis as JSON, to open again")


def read_options(arguments: argparse.Namespace) -> ReadOptions:
    return ReadOptions(
        sheet=arguments.sheet,
        encoding=arguments.encoding,
        separator=arguments.separator,
        header_line=arguments.header_line,
        decimal=DECIMAL_MARKS.get(arguments.decimal),
        roles=tuple((column, role) for role, column in (_pair("--column", text) for text in arguments.column)),
        failed_values=tuple(arguments.failed_value),
        filters=tuple(_pair("--filter", text) for text in arguments.filter),
        keep_lines=tuple(arguments.keep_line),
    )


def settings_from(arguments: argparse.Namespace, data: OneShotData, base: Settings) -> Settings:
    """`base` with whatever the flags change. A β of "auto" is left for the caller."""

    def given(*names: str) -> dict[str, Any]:
        return {name: value for name in names if (value := getattr(arguments, name)) not in (None, "auto")}

    relations = _by_stress("--relation", arguments.relation, data)
    use = {name: _number(name, text) for name, text in _by_stress("--use", arguments.use, data).items()}
    model = replace(
        base.model,
        relations={**base.model.relations, **relations},
        **given("distribution", "constant_shape", "outliers"),
    )
    return replace(
        base,
        model=model,
        use={**base.use, **use},
        excluded=tuple(sorted({*base.excluded, *arguments.exclude_line})),
        **given("beta", "time", "level", "one_sided", "percent", "required", "bootstrap_runs", "seed"),
    )


def _beta(text: str) -> float | str:
    try:
        return text if text == "auto" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"“{text}” is neither a number from 0 to 1 nor auto") from None


def _pair(flag: str, text: str, from_right: bool = False) -> tuple[str, str]:
    left, sign, right = text.rpartition("=") if from_right else text.partition("=")
    if not sign:
        raise InputError(f"{flag} needs two parts joined by “=”, but was given “{text}”. See oneshot fit --help.")
    return left.strip(), right.strip()


def _by_stress(flag: str, texts: list[str], data: OneShotData) -> dict[str, str]:
    """A stress may be named in any case and without its unit, as long as only one fits."""
    found: dict[str, str] = {}
    for name, value in (_pair(flag, text, from_right=True) for text in texts):
        alike = [
            n for n in data.stress_names if name.casefold() in {n.casefold(), labels.stress_name(data, n).casefold()}
        ]
        column = alike[0] if name not in data.stress_names and len(alike) == 1 else name
        require_choice("stress", column, data.stress_names)
        if found.setdefault(column, value) != value:
            raise InputError(f"{flag} gives “{column}” two different values. Give one.")
    return found


def _number(name: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"--use gives “{name}” the value “{text}”. Give a plain number in the file's units.") from None
