"""Known values: from the user's names for them to the model's parameters."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from oneshot_core.basics import InputError, bare_name, listing, quoted, varies
from oneshot_core.model.distributions import DISTRIBUTIONS
from oneshot_core.model.parameters import DUDS, LIFE, SHAPE, NamedParameter, baseline
from oneshot_core.model.relations import RELATIONS, suggest_relation
from oneshot_core.model.specification import ESTIMATE, SHAPE_NAMES, SIGMA, WEIBULL_SHAPE, Model, Stated, ends_of
from oneshot_core.model.terms import Stress
from oneshot_core.table.data import OneShotData

_CONSTANTS = {relation.constant for relation in RELATIONS.values()}
_LARGEST_LOG_SIGMA = 20.0


@dataclass(frozen=True)
class KnownValue:
    """`name` and `stated` are as the user gave them. `low` and `high` are for the `parameter` itself."""

    name: str
    stated: Stated
    parameter: NamedParameter
    low: float
    high: float

    @property
    def is_range(self) -> bool:
        return self.low < self.high

    @property
    def stated_ends(self) -> tuple[float, float]:
        return ends_of(self.stated)

    def as_stated(self, value: float) -> float:
        """A value of the parameter, in the terms in which this one was given."""
        if self.name not in SHAPE_NAMES:
            return value
        return math.exp(value if self.name == SIGMA else -value)


def with_known(model: Model, known: KnownValue, stated: float | None) -> Model:
    """The model with another value for one that it assumes, or with None, estimating that instead."""
    if known.parameter.part == DUDS:
        return model.with_duds(ESTIMATE if stated is None else stated)
    others = {name: value for name, value in model.known.items() if name != known.name}
    return replace(model, known=others if stated is None else others | {known.name: stated})


def counted_stresses(aged: OneShotData, model: Model) -> list[Stress]:
    """The stresses that vary or whose effect is known, numbered in the file's order."""
    named = {column for name in model.known if (column := _column_meant(name, aged, model))}
    varying = [varies(aged.stress_at_any_time(name)) for name in aged.stress_names]
    stresses: list[Stress] = []
    for place, (name, unit) in enumerate(zip(aged.stress_names, aged.stress_units, strict=True)):
        stress = Stress(name, bare_name(name, unit), unit, model.relation(name), len(stresses) + 1)
        # A symbol stays with the next stress that varies, unless this one was given a relation to go with it.
        may_take_symbol = name in model.relations or not any(varying[place + 1 :])
        if varying[place] or name in named or (may_take_symbol and stress.life_symbol in model.known):
            stresses.append(stress)
    return stresses


def known_values(model: Model, aged: OneShotData, parameters: Sequence[NamedParameter]) -> tuple[KnownValue, ...]:
    """Match each of the model's known values with one of its `parameters`."""
    found: dict[str, KnownValue] = {}
    for name, stated in model.known.items():
        known = _resolve(name, stated, model, aged, {parameter.symbol: parameter for parameter in parameters})
        if (other := found.setdefault(known.parameter.symbol, known)) is not known:
            raise InputError(f"The known values “{other.name}” and “{name}” are the same parameter. Give one.")
        if (
            known.parameter == baseline(SHAPE)
            and model.constant_shape
            and max(-known.low, known.high) > _LARGEST_LOG_SIGMA
        ):
            raise InputError(f"The known value “{name}” is far beyond any real shape. Correct it.")
    return tuple(found[parameter.symbol] for parameter in parameters if parameter.symbol in found)


def same_parameter(one: str, other: str, data: OneShotData, model: Model) -> bool:
    """Whether two names for known values, such as "energy" and "a1", mean one parameter of a model."""

    def symbol(name: str) -> str:
        if name in SHAPE_NAMES:
            return baseline(SHAPE).symbol
        constant, _, column = name.partition(":")
        stresses = counted_stresses(data.take(data.is_aged), model) if constant in _CONSTANTS else []
        own = (
            s for s in stresses if (s.name == data.column_called(column) if column else s.relation.constant == constant)
        )
        return next((stress.life_symbol for stress in own), name)

    return symbol(one) == symbol(other)


def shape_name(model: Model) -> str:
    """The name under which engineers give this distribution's shape."""
    return WEIBULL_SHAPE if DISTRIBUTIONS[model.distribution].quotes_inverse_sigma else SIGMA


def likely_relation(data: OneShotData, stress: str, chosen: Mapping[str, str]) -> str:
    """The relation in which a stress's effect would be known: the chosen one, or Arrhenius for a temperature."""
    unit = data.stress_units[data.stress_names.index(stress)]
    return chosen.get(stress) or suggest_relation(stress, unit, data.stress(stress)) or "linear"


def _resolve(
    name: str, stated: Stated, model: Model, aged: OneShotData, parameters: Mapping[str, NamedParameter]
) -> KnownValue:
    if name in SHAPE_NAMES:
        return KnownValue(
            name, stated, baseline(SHAPE), *sorted(_log_sigma(name, end, model) for end in ends_of(stated))
        )
    if column := _column_meant(name, aged, model):
        parameter = next(p for p in parameters.values() if p.part == LIFE and p.term and p.term.name == column)
        return KnownValue(name, stated, parameter, *ends_of(stated))
    if name not in parameters:
        raise InputError(
            f"This model has no parameter “{name}” to take as known. Its parameters are {quoted(parameters)}; in an "
            f"engineer's terms, {quoted([*sorted(_CONSTANTS), *SHAPE_NAMES], 'or')}. Rename or clear the known value."
        )
    return KnownValue(name, stated, parameters[name], *ends_of(stated))


def _log_sigma(name: str, stated: float, model: Model) -> float:
    family = DISTRIBUTIONS[model.distribution]
    if not family.has_shape:
        raise InputError(
            f"The {family.label.lower()} distribution has no shape. Clear the known “{name}”, or choose another."
        )
    if name == WEIBULL_SHAPE and not family.quotes_inverse_sigma:
        raise InputError(
            f"The known “{name}” is the Weibull's, but the distribution is {family.label.lower()}. "
            f"Choose the Weibull distribution, or clear that value and give “{SIGMA}”."
        )
    if stated <= 0:
        raise InputError(f"The known “{name}” is {stated:g}; it must be positive.")
    return math.log(stated) if name == SIGMA else -math.log(stated)


def _column_meant(name: str, data: OneShotData, model: Model) -> str | None:
    """The stress of a name such as "energy" or "energy:Temp"; None for any other kind of name."""
    constant, _, column = name.partition(":")
    if constant not in _CONSTANTS:
        return None
    among = [data.column_called(column)] if column else data.stress_names
    fitting = [
        stress
        for stress in among
        if stress in data.stress_names and RELATIONS[model.relation(stress)].constant == constant
    ]
    if len(fitting) > 1:
        raise InputError(f"The known “{name}” could belong to {quoted(fitting, 'or')}. Write “{constant}:COLUMN”.")
    if not fitting:
        relations = listing((key for key, relation in RELATIONS.items() if relation.constant == constant), "or")
        raise InputError(
            f"The known “{name}” needs a stress whose relation is {relations}. "
            "Choose that relation (--relation), or clear the known value."
        )
    return fitting[0]
