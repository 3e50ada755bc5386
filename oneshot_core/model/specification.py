"""The user's choice of model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from numbers import Real

from oneshot_core.basics import FrozenDict, InputError, as_given, require_choice
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.relations import RELATIONS

BY_DEVICE, BY_GROUP = OUTLIER_KINDS = ("devices", "groups")
ESTIMATE, AUTO = "estimate", "auto"
DUD_SYMBOL = "c"
SIGMA, WEIBULL_SHAPE = SHAPE_NAMES = ("sigma", "shape")
_LARGEST_KNOWN = 1e30
# What the user knows of a parameter: its value, or the ends of its range.
Stated = float | tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Model:
    """What to fit. The defaults are the paper's model and estimator.

    Parameters
    ----------
    distribution : {"lognormal", "weibull", "loglogistic", "exponential"}
    constant_shape : bool
        Whether σ is the same at every stress.
    relations : mapping of stress name to {"linear", "arrhenius-c", "arrhenius-k", "arrhenius-f", "power"}
        A stress that is not named is linear.
    outliers : {"devices", "groups"}
        What β > 0 guards against: stray devices, or groups that are wrong as a whole.
    duds : None, "auto", "estimate" or float
        The share c of devices that never worked: none, estimated if the table shows some, always estimated, or known
        (0.01 for 1%). The claim allows for duds unless their share is known.
    known : mapping of name to a value or to (low, high)
        Parameters that are assumed, or are estimated within a range. A name is a symbol such as "a1" or "c"; "sigma"
        or "shape" (the Weibull's 1/σ), which also make the shape constant; or "energy" (eV), "exponent" or "effect"
        for an Arrhenius, power or linear stress. Among several stresses, write "energy:COLUMN".
    extra_variation : bool
        Whether groups may scatter more than chance allows. It widens every interval and test.
    """

    distribution: str = "lognormal"
    constant_shape: bool = False
    relations: Mapping[str, str] = field(default_factory=dict)
    outliers: str = BY_DEVICE
    duds: str | float | None = None
    known: Mapping[str, Stated] = field(default_factory=dict)
    extra_variation: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "relations", FrozenDict(sorted(self.relations.items())))
        require_choice("distribution", self.distribution, DISTRIBUTIONS)
        require_choice("kind of outlier", self.outliers, OUTLIER_KINDS)
        for relation in self.relations.values():
            require_choice("relation", relation, RELATIONS)
        known = {name: _stated(name, value) for name, value in sorted(self.known.items())}
        if DUD_SYMBOL in known:
            for end in ends_of(known[DUD_SYMBOL]):
                _checked_duds(end)
            duds = ESTIMATE if isinstance(known[DUD_SYMBOL], tuple) else known.pop(DUD_SYMBOL)
            if self.duds not in (None, AUTO, duds):
                raise InputError("The duds are given twice, once as the known value “c”. Give one.")
            object.__setattr__(self, "duds", duds)
        object.__setattr__(self, "known", FrozenDict(known))
        object.__setattr__(self, "duds", _checked_duds(self.duds))
        if known.keys() & SHAPE_NAMES:
            object.__setattr__(self, "constant_shape", True)

    @property
    def estimates_duds(self) -> bool:
        return self.duds == ESTIMATE

    @property
    def names_duds(self) -> bool:
        """Whether their share is a parameter, estimated or known."""
        return self.duds not in {None, AUTO}

    @property
    def knows_duds(self) -> bool:
        return isinstance(self.duds, float)

    @property
    def dud_rate(self) -> float:
        """The known share of duds; 0 if there are none or they are estimated."""
        return self.duds if isinstance(self.duds, float) else 0.0

    @property
    def has_duds(self) -> bool:
        return self.estimates_duds or self.dud_rate > 0

    def with_duds(self, duds: str | float | None) -> "Model":
        """In place of whatever it knows of them."""
        return replace(self, duds=duds, known={name: each for name, each in self.known.items() if name != DUD_SYMBOL})

    def relation(self, stress: str) -> str:
        return self.relations.get(stress, "linear")


def ends_of(stated: Stated) -> tuple[float, float]:
    return stated if isinstance(stated, tuple) else (stated, stated)


def _stated(name: str, value: object) -> Stated:
    if not (isinstance(value, tuple | list) and len(value) == 2):
        return _ordinary(name, value)
    low, high = (_ordinary(name, end) for end in value)
    if low > high:
        raise InputError(f"The range of “{name}” runs from {low:g} down to {high:g}. Give the lower end first.")
    return (low, high) if low < high else low


def _ordinary(name: str, value: object) -> float:
    if not (isinstance(value, Real) and abs(float(value)) <= _LARGEST_KNOWN):
        raise InputError(f"The known value “{name}” is “{value}”; it must be an ordinary number, or a range of two.")
    return float(value)


def _checked_duds(duds: object) -> str | float | None:
    if duds is None or (isinstance(duds, str) and duds in {ESTIMATE, AUTO}):
        return duds
    if isinstance(duds, bool) or not isinstance(duds, Real) or math.isnan(duds):
        raise InputError(f"Duds are given as “{duds}”. Give “{AUTO}”, “{ESTIMATE}”, or a known share such as 0.01.")
    if not 0 <= float(duds) < 1:
        raise InputError(
            f"The known dud rate is {as_given(float(duds))}; it must be from 0 to below 100%. "
            "For 1%, enter 1 in the dashboard, and 0.01 elsewhere."
        )
    return float(duds)
