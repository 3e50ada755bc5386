"""The alternatives to a claim's assumptions, each as a change to the model that the user chose."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from oneshot_core.basics import varies
from oneshot_core.model.design import Design
from oneshot_core.model.known import KnownValue, with_known
from oneshot_core.model.parameters import SHAPE
from oneshot_core.model.relations import RELATIONS, suggest_relation
from oneshot_core.model.specification import SIGMA, WEIBULL_SHAPE, Model, ends_of

# What can be set aside, besides a distribution or an alternative.
DUDS, LOTS = "duds", "lots"


@dataclass(frozen=True)
class Variant:
    """How an alternative differs from the chosen model. What is None or False is as chosen.

    Attributes
    ----------
    distribution : str
    constant_shape : bool
    relation : (stress, relation)
    freed : KnownValue
        It estimates this value, which the chosen model assumes.
    worst_of : str
        It gives each lot of this column that stands out its own claim.
    apart : str
        It fits each level of this column on its own.
    one_lot : bool
        It takes devices of all ages to have been made alike.
    """

    distribution: str | None = None
    constant_shape: bool | None = None
    relation: tuple[str, str] | None = None
    freed: KnownValue | None = None
    worst_of: str | None = None
    apart: str | None = None
    one_lot: bool = False

    @property
    def name(self) -> str:
        """What users call it in flags, JSON and saved analyses, so these spellings must stay."""
        parts = [self.distribution] if self.distribution else []
        if self.constant_shape is not None:
            parts.append("constant-shape" if self.constant_shape else "varying-shape")
        if self.relation:
            parts.append(f"{self.relation[1]}:{self.relation[0]}")
        if self.freed:
            parts.append(f"estimate:{self.freed.name}")
        if self.worst_of:
            parts.append(f"worst:{self.worst_of}")
        if self.apart:
            parts.append(f"apart:{self.apart}")
        if self.one_lot:
            parts.append(LOTS)
        return "+".join(parts)

    def applied_to(self, model: Model) -> Model:
        if self.freed:
            model = with_known(model, self.freed, None)
        known = dict(model.known)
        if WEIBULL_SHAPE in known and self.distribution not in {None, model.distribution}:
            low, high = ends_of(known.pop(WEIBULL_SHAPE))
            known[SIGMA] = (1 / high, 1 / low)
        return replace(
            model,
            distribution=self.distribution or model.distribution,
            constant_shape=model.constant_shape if self.constant_shape is None else self.constant_shape,
            relations={**model.relations, **dict([self.relation] if self.relation else [])},
            known=known,
        )


def shape_is_known(design: Design) -> bool:
    return any(known.parameter.part == SHAPE for known in design.knowledge)


def shape_may_vary(design: Design) -> bool:
    return not shape_is_known(design) and any(varies(values) for values in design.aged.stresses.T)


def other_relations(design: Design) -> Iterator[Variant]:
    """One stress at a time: linear, and Arrhenius for a temperature or else a power law.

    A known value means something else under another relation, so its stress has no other, and a known baseline leaves
    none at all.
    """
    if not design.life.has_free_baseline or (design.shape_varies and not design.shape.has_free_baseline):
        return
    for stress in (stress for stress in design.stresses if stress not in design.stresses_known):
        values = design.aged.stress_at_any_time(stress.name)
        arrhenius = stress.relation_name if stress.relation.unit else suggest_relation(stress.name, stress.unit, values)
        for relation in ("linear", arrhenius or "power"):
            if relation != stress.relation_name and values.min() > RELATIONS[relation].floor:
                yield Variant(relation=(stress.name, relation))
