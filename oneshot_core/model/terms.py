"""The terms of a model. Each owns its columns, its row at a condition, and its parameters' names and labels."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real

import numpy as np

from oneshot_core.basics import MAX_MAGNITUDE, Floats, FrozenDict, InputError, quote, quoted, require_choice
from oneshot_core.model.parameters import LETTERS, LIFE, NamedParameter, baseline
from oneshot_core.model.relations import RELATIONS, Relation, check_temperature_scale, transform_stress
from oneshot_core.table.categories import WORST, label_key, natural_order
from oneshot_core.table.data import Condition, OneShotData
from oneshot_core.table.histories import StressProfile

NO_FAILURES, ALL_FAILED, UNTESTED = "no_failures", "all_failed", "untested"
_HUMIDITY = re.compile(r"^(rel\w*\.? ?)?humid|(?<![a-z])r\.?h(?![a-z])", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+][0-9]{2,3})?")


@dataclass(frozen=True)
class Term(ABC):
    """One of the user's columns as it enters the model. `name` is its header and `title` that without a unit."""

    name: str
    title: str

    @abstractmethod
    def parameters(self, part: str) -> tuple[NamedParameter, ...]:
        """One for each of its columns."""

    @abstractmethod
    def columns(self, data: OneShotData) -> Floats:
        """Its columns of the model matrix, a row a group."""

    @abstractmethod
    def row_at(self, condition: Condition) -> Floats:
        """Those columns' values at a condition."""


@dataclass(frozen=True)
class Stress(Term):
    """A stress under its relation. `number` is the j of a_j and b_j."""

    unit: str
    relation_name: str
    number: int

    @property
    def relation(self) -> Relation:
        return RELATIONS[self.relation_name]

    def parameters(self, part: str) -> tuple[NamedParameter]:
        effect = self.relation.effect if part == LIFE else "effect of {}"
        return (NamedParameter(f"{LETTERS[part]}{self.number}", part, effect.format(self.title), self),)

    @property
    def life_symbol(self) -> str:
        return self.parameters(LIFE)[0].symbol

    @property
    def constant_name(self) -> str:
        """The name under which its effect on life can be given as known."""
        return f"{self.relation.constant}:{self.name}"

    def columns(self, data: OneShotData) -> Floats:
        values = data.stress(self.name)
        check_temperature_scale(self.name, self.unit, self.relation_name, values)
        return self.transformed(values)[:, None]

    def transformed(self, values: Floats) -> Floats:
        is_humidity = self.unit == "%RH" or (self.unit in {"%", ""} and _HUMIDITY.search(self.name))
        if is_humidity and len(beyond := values[(values < 0) | (values > 100)]):
            raise InputError(f"{quote(self.name)} has the value {beyond[0]:g}, but a humidity lies from 0 to 100%.")
        return transform_stress(self.name, self.relation_name, values)

    def row_at(self, condition: Condition) -> Floats:
        """For a profile, the mean after the relation."""
        value = condition[self.name]
        if isinstance(value, StressProfile):
            return np.array([value.weights @ self.transformed(np.array(value.values))])
        if not (isinstance(value, Real) and abs(float(value)) <= MAX_MAGNITUDE):
            raise InputError(f"The use condition for “{self.name}” must be an ordinary number.")
        return self.transformed(np.array([value], dtype=float))


@dataclass(frozen=True)
class Factor(Term):
    """A column of labels that shifts life. The first of its `levels` is the reference, and each other has a shift.

    A level in which no device failed, or every one did, has no finite shift. It is among `unfitted`, with that cause.
    """

    levels: tuple[str, ...]
    unfitted: Mapping[str, str] = field(default_factory=FrozenDict)

    @property
    def all_levels(self) -> list[str]:
        return sorted([*self.levels, *self.unfitted], key=natural_order)

    def parameters(self, part: str) -> tuple[NamedParameter, ...]:
        return tuple(
            NamedParameter(
                f"{LETTERS[part]}[{self.name}={level}]", part, f"shift from {self.levels[0]} to {level}", self
            )
            for level in self.levels[1:]
        )

    def columns(self, data: OneShotData) -> Floats:
        category = data.factor(self.name)
        return np.array([category.is_level(level) for level in self.levels], dtype=float).T[:, 1:]

    def level_called(self, label: object) -> str | None:
        """The level that the user means, in any case or spacing; or else the only one that is the same number.

        None asks for the worst.
        """
        key, number = label_key(str(label)), _as_number(label)
        meant = [level for level in self.all_levels if label_key(level) == key]
        if not meant and number is not None:
            meant = [level for level in self.all_levels if _as_number(level) == number]
        if len(meant) > 1:
            raise InputError(
                f"{quote(str(label))} could be the level {quoted(meant, 'or')} of {quote(self.name)}. "
                "Give one as it is written there."
            )
        if not meant and label is not None and key != WORST:
            raise InputError(
                f"{quote(self.name)} has no level {quote(str(label))} among the aged groups. "
                f"Choose {quoted([*self.all_levels, WORST], 'or')}."
            )
        return meant[0] if meant else None

    def row_at(self, condition: Condition) -> Floats:
        require_choice(f"fitted level of “{self.name}” called", condition[self.name], self.levels)
        return np.array([condition[self.name] == level for level in self.levels[1:]], dtype=float)


def parameters_of(part: str, terms: Sequence[Term]) -> tuple[NamedParameter, ...]:
    return (baseline(part), *(parameter for term in terms for parameter in term.parameters(part)))


def _as_number(label: object) -> Decimal | None:
    """A decimal keeps long serial numbers apart, which a float would not."""
    text = f"{label:.15g}" if isinstance(label, float) else str(label).strip()
    return Decimal(text) if _NUMBER.fullmatch(text) else None
