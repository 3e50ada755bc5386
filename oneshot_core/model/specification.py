"""The user's choice of model."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from oneshot_core.errors import require_choice
from oneshot_core.frozen import FrozenDict
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.relations import RELATIONS

BY_DEVICE, BY_GROUP = OUTLIER_KINDS = ("devices", "groups")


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
    outliers: str = BY_DEVICE

    def __post_init__(self) -> None:
        object.__setattr__(self, "relations", FrozenDict(sorted(self.relations.items())))
        require_choice("distribution", self.distribution, DISTRIBUTIONS)
        require_choice("kind of outlier", self.outliers, OUTLIER_KINDS)
        for relation in self.relations.values():
            require_choice("relation", relation, RELATIONS)

    def relation(self, stress: str) -> str:
        return self.relations.get(stress, "linear")
