"""Planning values: the model that is taken to be true while a test is planned."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from oneshot_core.basics import Floats, InputError, quote
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.quantities import Reliability
from oneshot_core.model.building import build_design
from oneshot_core.model.design import Design
from oneshot_core.model.parameters import DUDS, LIFE, SHAPE, NamedParameter
from oneshot_core.model.scatter import BINOMIAL, Scatter
from oneshot_core.model.specification import SHAPE_NAMES, Model
from oneshot_core.model.terms import Factor, Stress
from oneshot_core.table.data import Condition, OneShotData

# A parameter by its part of the model and its stress, which unlike its symbol is the same for every plan.
Key = tuple[str, str]
BASE_LIFE, BASE_SHAPE = (LIFE, ""), (SHAPE, "")
# An estimate on the end of its range may miss it by this share of the range, from the change of units.
_ROUNDING = 1e-6


class Plan(NamedTuple):
    """A row a group. `devices` need not be whole until the plan is to be run."""

    time: Floats
    stresses: Floats
    devices: Floats


class Anchor(NamedTuple):
    """So large a share has worn out by this time at this condition."""

    share: float
    time: float
    condition: Condition


class Layout(NamedTuple):
    """The names and units of a plan's columns."""

    stress_names: tuple[str, ...]
    stress_units: tuple[str, ...]
    time_unit: str


@dataclass(frozen=True, eq=False)
class PlanningValues:
    """`model` is the one that will be fitted. `in_hand` are the groups that a follow-up adds to.

    A new test is analysed together with any `acceptance` record, which is (duds, fired).
    """

    model: Model
    parameters: Mapping[Key, float]
    layout: Layout
    mission: Reliability
    in_hand: OneShotData | None = None
    scatter: Scatter = BINOMIAL
    acceptance: tuple[int, int] | None = None

    @classmethod
    def of_fit(cls, fit: Fit, mission: Reliability, follows_up: bool, chosen: Design) -> Self:
        """A new test is of the levels in use alone, so their shifts join the baseline.

        The `chosen` design may have ranges where the fit has taken a value.
        """
        design, model = fit.design, chosen.model
        values = {_key(design.parameters[symbol]): value for symbol, value in fit.parameters.items()}
        stresses = design.data.stress_names
        model = replace(model, relations={name: model.relation(name) for name in stresses})
        if model.estimates_duds and not fit.duds and not follows_up:
            model = replace(model, duds=None)
        if not follows_up:
            for factor in design.factors:
                shifts = [values.pop(_key(parameter)) for parameter in factor.parameters(LIFE)]
                values[BASE_LIFE] += float(factor.row_at(mission.use) @ shifts)
            knowledge = (*chosen.known, *chosen.confined)
            known = {each.name: each.stated for each in knowledge if not isinstance(each.parameter.term, Factor)}
            model, mission = (
                replace(model, known=known),
                replace(mission, use={name: mission.use[name] for name in stresses}),
            )
        else:
            mission = replace(mission, use={term.name: mission.use[term.name] for term in design.terms})
        layout = Layout(stresses, design.data.stress_units, design.data.time_unit)
        return cls(model, values, layout, mission, design.data if follows_up else None, design.scatter)

    @classmethod
    def of_known(cls, design: Design, mission: Reliability) -> Self:
        """From a test with no failures, whose model knows all but the baseline life. `assuming` fills them in."""
        data = design.data
        model = replace(design.model, relations={name: design.model.relation(name) for name in data.stress_names})
        mission = replace(mission, use={name: mission.use[name] for name in data.stress_names})
        return cls(model, {}, Layout(data.stress_names, data.stress_units, data.time_unit), mission)

    def assuming(self, assumed: Mapping[str, float], sample: Plan, anchor: Anchor | None) -> Self:
        """With values named as known ones are, and with the baseline life from an anchor.

        A parameter that has a range and no other value takes the middle of the range.
        """
        is_constant = self.model.constant_shape or bool(assumed.keys() & SHAPE_NAMES)
        model = replace(self.model, constant_shape=is_constant)
        table = self.table(sample)
        values = dict(self.parameters)
        for named in (model.known, assumed):
            design = build_design(table, replace(model, known=named, duds=model.duds if "c" not in named else None))
            values |= {_key(each.parameter): each.low for each in design.assumed}
            for each in design.confined:
                values.setdefault(_key(each.parameter), (each.low + each.high) / 2)
        if is_constant:
            values = {key: value for key, value in values.items() if key[0] != SHAPE or key == BASE_SHAPE}
        design = build_design(table, model)
        for each in design.confined:
            value, slack = values[_key(each.parameter)], _ROUNDING * (each.high - each.low)
            if not each.low - slack <= value <= each.high + slack:
                raise InputError(
                    f"The planning value of {quote(each.name)} is {each.as_stated(value):g}, outside its known range "
                    f"of {each.stated_ends[0]:g} to {each.stated_ends[1]:g}. Correct one of them (--assume or --fix)."
                )
        needed = {_key(each): each for each in design.parameters.values()}
        values = {key: 0.0 for key in needed if key[0] == SHAPE and key != BASE_SHAPE} | values
        if missing := [each for key, each in needed.items() if key not in values and not (anchor and key == BASE_LIFE)]:
            raise InputError(f"The plan needs a planning value for {_wanted(missing[0])}.")
        assumed_values = replace(self, model=model, parameters=values)
        return assumed_values.anchored(anchor, sample) if anchor else assumed_values

    def within_ranges(self, sample: Plan) -> dict[str, float]:
        confined = self.truth(sample)[0].confined
        return {each.name: each.as_stated(self.parameters[_key(each.parameter)]) for each in confined}

    def anchored(self, anchor: Anchor, sample: Plan) -> Self:
        if not (0 < anchor.share < 1 and 0 < anchor.time < np.inf):
            raise InputError("The anchor needs a share between 0 and 100% and a positive time, such as 50% by 12.")
        at_zero = replace(self, parameters={**self.parameters, BASE_LIFE: 0.0})
        location, sigma = at_zero.life_at({**self.mission.use, **anchor.condition}, sample)
        z = float(at_zero.truth(sample)[0].distribution.quantile(np.array(anchor.share)))
        return replace(
            self, parameters={**self.parameters, BASE_LIFE: float(np.log(anchor.time)) - z * sigma - location}
        )

    def life_at(self, condition: Condition, sample: Plan) -> tuple[float, float]:
        """μ and σ, in the user's units."""
        design, theta = self.truth(sample)
        point, omega = design.at(condition), design.omega(theta)
        location, log_sigma = point.location(omega).value, point.log_sigma(omega).value
        return design.axis.transformed(location).item(), design.axis.unit * np.exp(log_sigma).item()

    def table(self, plan: Plan, after: OneShotData | None = None) -> OneShotData:
        """The plan's groups with no failures, after these groups or else any that are in hand."""
        layout, old = self.layout, after or self.in_hand
        columns = (plan.time, np.maximum(np.round(plan.devices), 1), np.zeros(len(plan.time)))
        if old:
            return old.with_stresses(layout.stress_names).extended(*columns, plan.stresses, self.mission.use)
        table = OneShotData.from_columns(
            *columns,
            dict(zip(layout.stress_names, plan.stresses.T, strict=True)),
            time_name="Time",
            time_unit=layout.time_unit,
            stress_units=layout.stress_units,
        )
        return (
            table.with_acceptance(*self.acceptance).take(np.roll(np.arange(len(table) + 1), 1))
            if self.acceptance
            else table
        )

    def truth(self, plan: Plan) -> tuple[Design, Floats]:
        """The plan's design, and the true θ for it as a batch of one."""
        design = replace(build_design(self.table(plan), self.model), scatter=self.scatter)
        needed = {name for _, name in self.parameters if name in self.layout.stress_names}
        if fixed := sorted(needed - set(design.data.stress_names)):
            raise InputError(f"{quote(fixed[0])} has one level, so the test cannot show its effect. Use two or more.")
        values = np.array([self.parameters.get(_key(each), 0.0) for each in design.parameters.values()])
        matrix, offset = design.to_user
        return design, np.linalg.lstsq(matrix, values - offset, rcond=0)[0][:, None]

    def chances(self, plan: Plan) -> Floats:
        design, theta = self.truth(plan)
        return design.chances(theta).failed[-len(plan.time) :, 0]

    def reliability(self, plan: Plan) -> float:
        design, theta = self.truth(plan)
        return float(self.mission.target(design).value(theta)[0])


def _key(parameter: NamedParameter) -> Key:
    term = parameter.term
    return parameter.part, "" if term is None else term.name if isinstance(term, Stress) else parameter.symbol


def _wanted(parameter: NamedParameter) -> str:
    if isinstance(stress := parameter.term, Stress):
        return f"the {parameter.description}. Enter it (--assume {stress.relation.constant}=VALUE)"
    return {
        LIFE: "life. Enter an anchor such as “half fail by 12 weeks at 71 °C” (--anchor, or --assume a0=VALUE)",
        SHAPE: "the shape. Enter it (--assume sigma=VALUE, or shape=VALUE for a Weibull)",
        DUDS: "the share of duds. Enter it (--assume c=VALUE)",
    }[parameter.part]
