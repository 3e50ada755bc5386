"""What every layer uses, and none of it statistics: errors, phrases, flags, arrays and caching."""

from oneshot_core.basics.arrays import MAX_MAGNITUDE, Bools, Floats, Ints, distinct_rows, sum_by, varies
from oneshot_core.basics.errors import FitWarning, InputError, NoEstimateError, OneShotError, Problem, require_choice
from oneshot_core.basics.frozen import FrozenDict
from oneshot_core.basics.memo import Memo, lazy
from oneshot_core.basics.phrases import (
    as_given,
    bare_name,
    listing,
    on_lines,
    quote,
    quoted,
    sentence_case,
    without_flags,
)

__all__ = [
    "MAX_MAGNITUDE",
    "Bools",
    "FitWarning",
    "Floats",
    "FrozenDict",
    "InputError",
    "Ints",
    "Memo",
    "NoEstimateError",
    "OneShotError",
    "Problem",
    "as_given",
    "bare_name",
    "distinct_rows",
    "lazy",
    "listing",
    "on_lines",
    "quote",
    "quoted",
    "require_choice",
    "sentence_case",
    "sum_by",
    "varies",
    "without_flags",
]
