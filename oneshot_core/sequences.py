"""Checking the sequences that a program passes for a table's columns."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oneshot_core.categories import Category
from oneshot_core.errors import InputError


def as_category(name: str, labels: Any, rows: int) -> Category:
    values = np.asarray(labels, dtype=object)
    if values.shape != (rows,):
        raise InputError(f"The factor “{name}” must be a flat sequence with one label for each of the {rows} groups.")
    texts = [str(label).strip() for label in values.tolist()]
    if any(
        text in {"", "None", "nan", "<NA>"} and not (text and isinstance(label, str))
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


def as_numbers(name: str, values: ArrayLike) -> NDArray[np.float64]:
    try:
        column = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"“{name}” must hold numbers only.") from None
    if column.ndim != 1:
        raise InputError(f"“{name}” must be a flat sequence with one number a group.")
    return column
