"""The equation of the weighed claim, for a batch of tables. docs/method.md explains it.

    risk(R₀) = Σ_φ v(φ) Σ_m w_m(φ) · Φ(δ − r_m(R₀)/√φ)

It averages the models' tail areas, after Fletcher and Turek. The claim is the R₀ at which the risk is one minus the
confidence, and the service life is the age at which the risk of the required reliability is.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from oneshot_core.basics import Bools, Floats, Ints, lazy
from oneshot_core.claims.deviance import INVERSE_SIGMA, Points
from oneshot_core.claims.profiles import Profiles
from oneshot_core.inference.extra_variation import deviance_and_pearson
from oneshot_core.inference.roots import rising_root
from oneshot_core.model.design import Design
from oneshot_core.model.specification import Model
from oneshot_core.model.windows import Merging
from oneshot_core.table.data import Condition

# φ: how many times the binomial variance the groups may scatter by. Each is thought half as likely as the one before.
DISPERSIONS = 2.0 ** np.arange(7)
# With this constant in δ, the claim from a single group is Clopper and Pearson's.
_SMALL_SAMPLE = 0.6
# Reliability is sought between 1 − 1e-15 and 1e-9, and a life within a factor of e¹⁰⁰ of the tested ages.
_LOG_HAZARDS = (np.log(1e-15), np.log(-np.log(1e-9)))
_MOST_LARGE_STEPS = 100.0
# A model that weighs less cannot move a claim in any digit that is computed.
_NO_WEIGHT = 1e-12


@dataclass(frozen=True, eq=False)
class Weighing:
    """Some models fitted to a batch of tables that share a design. `counts` is (failed and survived, groups, tables).

    The design holds the rows at time zero and every level of its factors.
    """

    design: Design
    models: tuple[Model, ...]
    counts: Floats
    profiles: Profiles
    allows_scatter: bool = True

    @classmethod
    def of(cls, design: Design, models: Sequence[Model], counts: Floats | None = None) -> Self:
        counts = design.counts if counts is None else counts
        profiles = Profiles.of(design, models, counts)
        return cls(design, tuple(models), counts, profiles, allows_scatter=not design.axis.is_stimulus)

    @property
    def size(self) -> int:
        """p: the free parameters, duds apart."""
        return self.design.life.size + self.design.shape.size

    @lazy
    def deviances(self) -> Floats:
        """D_m, shaped (models, tables). It is infinite for a model without duds if a new device failed."""
        has_no_duds = np.array([not model.has_duds for model in self.models])[:, None]
        failed_when_new = self.counts[0, ~self.design.data.is_aged].any(axis=0)
        return np.where(has_no_duds & failed_when_new, np.inf, self.profiles.least)

    @lazy
    def sizes(self) -> Floats:
        """k_m, as a column."""
        return np.array([[self.size + model.estimates_duds] for model in self.models], dtype=float)

    @lazy
    def best(self) -> Ints:
        """For each table, the model of least AIC."""
        return np.asarray((self.deviances + 2 * self.sizes).argmin(axis=0))

    @lazy
    def best_hazards(self) -> Floats:
        """Each group's cumulative hazard in that model, shaped (groups, tables)."""
        members = self.profiles.best_members(self.best)
        return self.profiles.deviance.take(members).hazards(self.profiles.omega[:, members])

    @lazy
    def scatter_weights(self) -> Floats:
        """v(φ) ∝ π(φ)·φ^(−df/2)·exp(−S/2φ), shaped (dispersions, tables).

        S is the smaller of the best model's deviance and Pearson statistic, since Pearson's alone explodes on one
        improbable failure. With no degrees of freedom, φ is 1. Narrow windows that the failures chose are merged first.
        """
        hazards, counts = self.best_hazards, self.counts
        if merging := Merging.of(self.design.data):
            hazards = np.maximum(merging.total(hazards * counts.any(axis=0)) * merging.stretch[:, None], 1e-300)
            counts = merging.counts(counts)
        scatter = np.minimum(*deviance_and_pearson(counts, np.array([np.log(-np.expm1(-hazards)), -hazards])))
        df, phi = counts.any(axis=0).sum(axis=0) - self.size, DISPERSIONS[:, None]
        log_weights = -(1 + df / 2) * np.log(phi) - scatter / (2 * phi)
        return np.asarray(
            special.softmax(np.where((df > 0) & self.allows_scatter | (phi == 1), log_weights, -np.inf), axis=0)
        )

    @lazy
    def weights(self) -> Floats:
        """v(φ)·w_m(φ), with w_m(φ) ∝ exp(−D_m/2φ − k_m), shaped (dispersions, models, tables)."""
        log_weights = -self.deviances / (2 * DISPERSIONS[:, None, None]) - self.sizes
        return np.asarray(self.scatter_weights[:, None] * special.softmax(log_weights, axis=1))

    @property
    def mean_dispersion(self) -> Floats:
        return DISPERSIONS @ self.scatter_weights

    @lazy
    def allowance(self) -> Floats:
        """δ = 0.6·√(p/(n + 0.6)), with n the failures or the survivors, whichever are fewer."""
        return np.asarray(_SMALL_SAMPLE * np.sqrt(self.size / (self.counts.sum(axis=1).min(axis=0) + _SMALL_SAMPLE)))

    def risk(self, uses: Sequence[Condition], time: float, reliability: float) -> Floats:
        """The weight of evidence that reliability is below a value, shaped (uses, tables)."""
        questions = _Questions(self, uses)
        everyone = np.arange(len(questions.tables))
        log_time, hazard = (
            np.full(len(everyone), each) for each in (self.design.axis.position(time), -np.log(reliability))
        )
        return questions.risk(everyone, log_time, hazard).reshape(len(uses), -1)

    def highest_estimates(self, use: Condition, time: float) -> Floats:
        """For each table, the highest of the models' estimates of reliability. No claim exceeds it."""
        members = np.concatenate([self.profiles.best_members(np.array(model)) for model in range(len(self.models))])
        mission = Points.at(self.design, [use]).later_by(self.design.axis.position(time))
        with np.errstate(all="ignore"):
            hazards = self.profiles.hazard_at(members, mission)
        return np.asarray(np.exp(-hazards.reshape(len(self.models), -1).min(axis=0)))

    def best_estimates(self, use: Condition, time: float) -> Floats:
        """For each table, the reliability in the model of least AIC."""
        mission = Points.at(self.design, [use]).later_by(self.design.axis.position(time))
        with np.errstate(all="ignore"):
            return np.exp(-self.profiles.hazard_at(self.profiles.best_members(self.best), mission))

    def best_effects(self) -> dict[str, float]:
        """The free effects on life in the first table's best model, by symbol; infinite if it is flat in time."""
        life, omega = self.design.life, self.profiles.omega[:, self.profiles.best_members(self.best)[0]]
        with np.errstate(all="ignore"):
            effects = omega[INVERSE_SIGMA + 1 : life.size + 1] / omega[INVERSE_SIGMA] * life.unit / life.scale[1:]
        return {parameter.symbol: effect for parameter, effect in zip(life.free[1:], effects.tolist(), strict=True)}

    def reliability_bounds(self, uses: Sequence[Condition], time: float, confidence: float) -> Floats:
        """The claim at a time, shaped (uses, tables)."""
        questions = _Questions(self, uses)
        log_time = np.full(len(questions.tables), self.design.axis.position(time))
        fitted = self.profiles.hazard_at(questions.best_members, questions.missions.later_by(log_time))
        start = np.log(np.clip(fitted, 0.5 / self.counts.sum(axis=(0, 1))[questions.tables], 1)) + 0.5

        def risk(asked: Ints, minus_log_hazard: Floats) -> Floats:
            return questions.risk(asked, log_time[asked], np.exp(-minus_log_hazard))

        found = _solve(risk, confidence, -start, -_LOG_HAZARDS[1], -_LOG_HAZARDS[0])
        return np.exp(-np.exp(-found)).reshape(len(uses), -1)

    def life_bounds(self, uses: Sequence[Condition], reliability: float, confidence: float, side: int = -1) -> Floats:
        """The bound on the point of the axis at which reliability has a value, shaped (uses, tables).

        The lower one (`side` −1) is the age up to which that reliability can be claimed. A side with no bound is at
        the end of the axis.
        """
        questions, axis = _Questions(self, uses), self.design.axis
        hazard, step = np.full(len(questions.tables), -np.log(reliability)), -side * axis.large_step / axis.unit

        def risk(asked: Ints, steps: Floats) -> Floats:
            return questions.risk(asked, steps * step, hazard[asked], side)

        start = np.clip(questions.rough_log_life(reliability) / step, -20, 20) - 0.3
        found = _solve(risk, confidence, start, -_MOST_LARGE_STEPS, _MOST_LARGE_STEPS)
        return axis.inverse(axis.transformed(found * step)).reshape(len(uses), -1)


class _Questions:
    """Every pair of a use condition and a table, by use and then by table."""

    def __init__(self, weighing: Weighing, uses: Sequence[Condition]) -> None:
        self.weighing, data = weighing, weighing.design.data
        use, self.tables = np.indices((len(uses), weighing.counts.shape[-1])).reshape(2, -1)
        self.missions = Points.at(weighing.design, uses).take(use)
        self.best_members = weighing.profiles.best_members(weighing.best)[self.tables]
        self.none_wore_out: Bools = np.concatenate([~_aged_failures(weighing, data.is_at(each)) for each in uses])

    def risk(self, asked: Ints, log_time: Floats, hazard: Floats, side: int = -1) -> Floats:
        """The weight of evidence that reliability is below exp(−`hazard`), or with `side` 1 that it is above."""
        weighing, tables = self.weighing, self.tables[asked]
        weights, missions = weighing.weights[..., tables], self.missions.take(asked).later_by(log_time)
        roots = weighing.profiles.signed_roots(tables, missions, hazard, weights.sum(axis=0) > _NO_WEIGHT)
        roots = np.clip(-side * roots, -1e3, 1e3) / np.sqrt(DISPERSIONS)[:, None, None]
        # If no aged device of this level failed, that outcome is its own tail, and its area is its likelihood.
        exact = np.exp(-(np.maximum(roots, 0) ** 2) / 2)
        tails = np.where(
            self.none_wore_out[asked] & (side < 0), exact, special.ndtr(weighing.allowance[tables] - roots)
        )
        return np.asarray((weights * tails).sum(axis=(0, 1)))

    def rough_log_life(self, reliability: float) -> Floats:
        """The scaled log age at which the best model's wear-out leaves this reliability; 0 if it never does."""
        profiles = self.weighing.profiles
        omega = profiles.omega[:, self.best_members]
        wanted = profiles.deviance.families.take(self.best_members).quantile(np.full(omega.shape[1], 1 - reliability))
        now, later = self.missions.z(omega), self.missions.later_by(np.ones(1)).z(omega)
        return np.asarray(np.divide(wanted - now, later - now, out=np.zeros(len(now)), where=later > now))


def _aged_failures(weighing: Weighing, groups: Bools) -> Bools:
    """For each table, whether any aged device in these groups failed."""
    return np.asarray(weighing.counts[0, groups & weighing.design.data.is_aged].any(axis=0))


def _solve(risk: Callable[[Ints, Floats], Floats], confidence: float, start: Floats, low: float, high: float) -> Floats:
    """Where a rising risk reaches one minus the confidence. On the normal scale it is nearly a straight line."""

    def excess(asked: Ints, position: Floats) -> Floats:
        return np.asarray(
            special.ndtri(np.clip(risk(asked, position), 1e-300, 1 - 1e-16)) - special.ndtri(1 - confidence)
        )

    return rising_root(excess, start, low, high)
