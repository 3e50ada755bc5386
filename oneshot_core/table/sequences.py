"""Checking the sequences that a program passes for a table's columns."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from oneshot_core.basics import Floats, InputError
from oneshot_core.table.categories import Category

_CLOCK_TYPES = (timedelta, date, np.timedelta64, np.datetime64)


def as_category(name: str, labels: Any, rows: int) -> Category:
    values = np.asarray(labels, dtype=object)
    if values.shape != (rows,):
        raise InputError(f"The factor “{name}” must be a flat sequence with one label for each of the {rows} groups.")
    texts = [str(label).strip() for label in values.tolist()]
    if np.ma.is_masked(labels) or any(
        text in {"", "None", "nan", "<NA>", "NaT", "--"} and not (text and isinstance(label, str))
        for text, label in zip(texts, values, strict=True)
    ):
        raise InputError(f"The factor “{name}” has a missing label. Give one for each group.")
    return Category.of(name, texts)


def by_name(stresses: Mapping[str, Any] | None) -> dict[str, Any]:
    if stresses is None:
        return {}
    if not hasattr(stresses, "items"):
        if np.size(stresses) == 0:  # type: ignore[arg-type]
            return {}
        raise InputError(
            "Stresses and factors need names. Pass a DataFrame, or a mapping such as {'temperature': [35, 45]}."
        )
    pairs = [(str(name), values) for name, values in stresses.items()]
    if len(dict(pairs)) < len(pairs):
        raise InputError("Two columns have the same name. Rename one.")
    return dict(pairs)


def as_numbers(name: str, values: ArrayLike) -> Floats:
    """A masked entry becomes NaN, which the table then refuses as a missing value."""
    try:
        given = np.asarray(values)
        # NumPy would turn a duration or a date into a count of its own ticks, such as microseconds.
        is_clock = given.dtype.kind in "mM" or (
            given.dtype == object and any(isinstance(value, _CLOCK_TYPES) for value in given.flat)
        )
        column = None if is_clock else np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"“{name}” must hold numbers only.") from None
    if column is None:
        raise InputError(
            f"“{name}” holds durations or dates, which have no one value as numbers. Divide durations by their unit, "
            "as in durations / pandas.Timedelta(hours=1), and name that unit with time_unit."
        )
    if isinstance(values, np.ma.MaskedArray):
        column[np.ma.getmaskarray(values)] = np.nan
    if column.ndim != 1:
        raise InputError(f"“{name}” must be a flat sequence with one number a group.")
    return column
