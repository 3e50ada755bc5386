"""The user's choice of model."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from oneshot_core.errors import InputError
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.relations import RELATIONS

OUTLIER_KINDS = ("devices", "groups")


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
    """

    distribution: str = "lognormal"
    constant_shape: bool = False
    relations: Mapping[str, str] = field(default_factory=dict)
    outliers: str = "devices"

    def __post_init__(self) -> None:
        object.__setattr__(self, "relations", dict(sorted(self.relations.items())))
        require_choice("distribution", self.distribution, DISTRIBUTIONS)
        require_choice("kind of outlier", self.outliers, OUTLIER_KINDS)
        for relation in self.relations.values():
            require_choice("relation", relation, RELATIONS)

    def __hash__(self) -> int:
        return hash((self.distribution, self.constant_shape, tuple(self.relations.items()), self.outliers))

    def relation(self, stress: str) -> str:
        return self.relations.get(stress, "linear")


def require_choice(what: str, value: object, choices: Collection[str]) -> None:
    """Raise an `InputError` that lists the choices unless `value` is one of them."""
    if not isinstance(value, str) or value not in choices:
        allowed = ", ".join(f"“{choice}”" for choice in choices) or "none"
        raise InputError(f"There is no {what} “{value}”. The choices are: {allowed}.")
