"""The equation of the claim, for a batch of tables. docs/method.md explains it.

    risk(R₀) = Σ_τ v(τ) Σ_m w_m(τ) · Φ(δ − r_m(R₀)/√φ(τ))

It averages the models' tail areas, after Fletcher and Turek. The claim is the R₀ at which the risk is one minus the
confidence, and the service life is the age at which the risk of the required reliability is.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from oneshot_core.basics import Bools, Floats, Ints, lazy
from oneshot_core.claims.scatter import NO_SCATTER, Linearised, Prior, Scatter, batches_of, weigh_spreads
from oneshot_core.inference.free_fits import FreeFits, first_lowest
from oneshot_core.inference.holding import Hold
from oneshot_core.inference.roots import rising_root
from oneshot_core.model.design import Design
from oneshot_core.model.distributions import Families
from oneshot_core.model.hazard import INVERSE_SIGMA, Apart, Points
from oneshot_core.model.windows import Merging
from oneshot_core.table.data import Condition

# ρ: the heaviest lower tail is favoured, since a test seldom reaches far enough into it to tell.
LIFE_PRIORS = {"lognormal": 1.0, "weibull": 5.0, "loglogistic": 1.0}
THRESHOLD_PRIORS = {"lognormal": 1.0, "loglogistic": 5.0}
# With this constant in δ, the claim from a single group is Clopper and Pearson's. Shots crowd the median and so
# understate σ, which takes a larger one.
_SMALL_SAMPLE, _FEW_SHOTS = 0.6, 1.8
LOWER, UPPER = -1, 1
# Reliability is sought between 1 − 1e-15 and 1e-9, and a life within a factor of e¹⁰⁰ of the tested ages.
_LOG_HAZARDS = (np.log(1e-15), np.log(-np.log(1e-9)))
_MOST_LARGE_STEPS = 100.0
# A model that weighs less cannot move a claim in any digit that is computed.
_NO_WEIGHT = 1e-12


@dataclass(frozen=True, eq=False)
class Weighing:
    """Some distributions fitted to a batch of tables that share a design.

    The design holds the rows at time zero and every level of its factors. `counts` is (failed and survived, groups,
    tables). Without the allowance δ and with no scatter, one model's bounds are those of its likelihood ratio.
    """

    design: Design
    distributions: tuple[str, ...]
    counts: Floats
    apart: Apart
    prior: Prior
    has_allowance: bool = True

    @lazy
    def fits(self) -> FreeFits:
        return FreeFits.of(replace(self.design, apart=self.apart), self.distributions, self.counts)

    @property
    def size(self) -> int:
        """p: the free parameters, duds apart."""
        return self.design.life.size + self.design.shape.size + len(self.apart.shifted)

    @lazy
    def deviances(self) -> Floats:
        """D_m, shaped (models, tables)."""
        return self.fits.deviances

    @lazy
    def best(self) -> Ints:
        """For each table, the model of least deviance."""
        return first_lowest(self.deviances)

    @lazy
    def best_hazards(self) -> Floats:
        """Each group's cumulative hazard in that model, shaped (groups, tables)."""
        members, objective = self.fits.best_members(self.best), self.fits.objective
        return objective.design.inspections.chances(
            objective.families.take(members), self.fits.omega[:, members]
        ).hazard

    def linearised(self, model: Ints, merging: Merging | None = None) -> Linearised:
        """About one model's fit for each table, with the residuals of the best."""
        members, counts, is_new = self.fits.best_members(model), self.counts, self.design.data.is_new[:, None]
        design, families = self.fits.objective.design, self.fits.objective.families.take(members)
        with np.errstate(all="ignore"):
            (hazards, *_), a, b = design.inspections.slopes(families, self.fits.omega[:, members])
            is_free = (design.box.low < design.box.high)[: design.inspections.points.slopes.stop, 0]
            parts = np.array(
                [hazards, self.best_hazards, b * hazards, is_new + 0 * b, *a[: len(is_free)][is_free] * hazards]
            )
            if merging:
                parts = merging.total((parts * counts.any(axis=0)).swapaxes(0, 1)).swapaxes(0, 1)
                parts, counts = parts * merging.stretch[:, None], merging.counts(counts)
            devices, chances = counts.sum(axis=0), np.clip(-np.expm1(-parts[1]), 1e-100, 1 - 1e-16)
            slopes = np.nan_to_num(parts[2:] * np.sqrt(devices / np.expm1(np.maximum(parts[0], 1e-100))))
        residuals = (counts[0] - devices * chances) / np.sqrt(np.maximum(devices, 1e-100) * chances * (1 - chances))
        return Linearised(slopes[2:], slopes[0], slopes[1], residuals)

    @lazy
    def scatter(self) -> Scatter:
        """About the first distribution, which is the lognormal unless that is set aside."""
        return Scatter(*np.ones((2, 1, len(self.best)))) if self.prior == NO_SCATTER else self._scatter_of(self.size)

    def _scatter_of(self, parameters: int) -> Scatter:
        """With only the first so many parameters. Narrow windows that the failures chose are merged."""
        data, merging = self.design.data, Merging.of(self.design.data)
        linear = self.linearised(np.zeros_like(self.best), merging)
        linear = linear._replace(parameters=linear.parameters[:parameters])
        data, counts = (merging.merged, merging.counts(self.counts)) if merging else (data, self.counts)
        return weigh_spreads(linear, batches_of(data), counts.any(axis=0) & data.is_aged[:, None], self.prior)

    @lazy
    def weights(self) -> Floats:
        """v(τ)·w_m(τ), with w_m(τ) ∝ ρ_m·exp(−D_m/2φ(τ)), shaped (spreads, models, tables)."""
        priors = THRESHOLD_PRIORS if self.design.axis.is_stimulus else LIFE_PRIORS
        log_priors = np.log([[priors.get(name, 1.0)] for name in self.distributions])
        log_weights = log_priors - self.deviances / (2 * self.scatter.dispersions[:, None])
        return np.asarray(self.scatter.weights[:, None] * special.softmax(log_weights, axis=1))

    @property
    def mean_dispersion(self) -> Floats:
        return np.asarray((self.scatter.weights * self.scatter.dispersions).sum(axis=0))

    @property
    def shape_dispersion(self) -> Floats:
        """The mean φ of the slopes of log σ alone, which stand last."""
        slopes, (weights, dispersions) = self.design.shape.size - 1, self.scatter
        rest = self._scatter_of(self.size - slopes).dispersions
        return np.asarray((weights * (self.size * dispersions - (self.size - slopes) * rest)).sum(axis=0) / slopes)

    def allowance(self, tables: Ints, hazard: Floats) -> Floats:
        """δ = 0.6·√(p/(min(n, N·(1 − R₀)) + 0.6)), with n the failures or the survivors, whichever are fewer."""
        devices, failures = self._devices[tables], self.counts[0].sum(axis=0)[tables]
        fewer, constant = np.minimum(failures, np.maximum(devices - failures, 0)), _FEW_SHOTS
        if not self.design.axis.is_stimulus:
            fewer, constant = np.minimum(fewer, devices * -np.expm1(-hazard)), _SMALL_SAMPLE
        return np.asarray(self.has_allowance * constant * np.sqrt(self.size / (fewer + _SMALL_SAMPLE)))

    @property
    def inflation(self) -> float:
        """How much too large the first table's likelihood ratios run. Shots that crowd the median understate σ."""
        fewer = float(self.counts[..., 0].sum(axis=1).min())
        return 1 + _FEW_SHOTS * self.size / (fewer + _SMALL_SAMPLE) if self.design.axis.is_stimulus else 1.0

    @lazy
    def _devices(self) -> Floats:
        """N: a cohort is as large as the most that it ever had at risk."""
        at_risk, readouts = self.counts.sum(axis=0), self.design.data.readouts
        return np.array([readouts.count_once(each) for each in at_risk.T]) if readouts else at_risk.sum(axis=0)

    @lazy
    def has_one_failure(self) -> Bools:
        return np.asarray((self.counts[0].sum(axis=0) == 1) & (not self.design.axis.is_stimulus))

    def missions(self, uses: Sequence[Condition]) -> Points:
        return self.fits.objective.design.at_each(uses)

    def risk(self, uses: Sequence[Condition], time: float, reliability: float, side: int = LOWER) -> Floats:
        """The weight of evidence that reliability is below a value (with `side` 1, above), shaped (uses, tables)."""
        questions = _Questions(self, uses)
        everyone = np.arange(len(questions.tables))
        log_time, hazard = (
            np.full(len(everyone), each) for each in (self.design.axis.position(time), -np.log(reliability))
        )
        return questions.risk(everyone, log_time, hazard, side).reshape(len(uses), -1)

    def highest_estimates(self, use: Condition, time: float) -> Floats:
        """For each table, the highest of the models' estimates of reliability. No claim exceeds it."""
        members = np.concatenate([self.fits.best_members(np.array(model)) for model in range(len(self.distributions))])
        mission = self.missions([use]).later_by(self.design.axis.position(time))
        hazards = self.fits.hazard_at(members, mission)
        return np.asarray(np.exp(-hazards.reshape(len(self.distributions), -1).min(axis=0)))

    def best_estimates(self, use: Condition, time: float) -> Floats:
        """For each table, the reliability in the model of least deviance."""
        mission = self.missions([use]).later_by(self.design.axis.position(time))
        return np.exp(-self.fits.hazard_at(self.fits.best_members(self.best), mission))

    def best_effects(self) -> dict[str, float]:
        """The free effects on life in the first table's best model, by symbol; infinite if it is flat in time."""
        life, omega = self.design.life, self.fits.omega[:, self.fits.best_members(self.best)[0]]
        with np.errstate(all="ignore"):
            effects = omega[INVERSE_SIGMA + 1 : life.size + 1] / omega[INVERSE_SIGMA] * life.unit / life.scale[1:]
        return {parameter.symbol: effect for parameter, effect in zip(life.free[1:], effects.tolist(), strict=True)}

    def reliability_bounds(
        self, uses: Sequence[Condition], time: Floats | float, confidence: float, side: int = LOWER
    ) -> Floats:
        """The claim at a time, or with `side` 1 the upper bound, shaped (uses, tables). Each may have its own time."""
        questions = _Questions(self, uses)
        log_time = np.full(len(questions.tables), self.design.axis.position(time))
        fitted = self.fits.hazard_at(questions.best_members, questions.missions.later_by(log_time))
        start = np.log(np.clip(fitted, 0.5 / self.counts.sum(axis=(0, 1))[questions.tables], 1)) - 0.5 * side

        def risk(asked: Ints, position: Floats) -> Floats:
            return questions.risk(asked, log_time[asked], np.exp(side * position), side)

        found = _solve(risk, confidence, side * start, *sorted(side * end for end in _LOG_HAZARDS))
        return np.exp(-np.exp(side * found)).reshape(len(uses), -1)

    def life_bounds(
        self, uses: Sequence[Condition], reliability: float, confidence: float, side: int = LOWER
    ) -> Floats:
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
        self.weighing, self.uses, data = weighing, uses, weighing.design.data
        use, self.tables = np.indices((len(uses), weighing.counts.shape[-1])).reshape(2, -1)
        self.missions = weighing.missions(uses).take(use)
        self.best_members = weighing.fits.best_members(weighing.best)[self.tables]
        self.none_wore_out, self.all_wore_out = np.hstack(
            [~_aged_outcomes(weighing, data.is_at(each) & ~weighing.apart.shifted.any(axis=0)) for each in uses]
        )

    def risk(self, asked: Ints, log_time: Floats, hazard: Floats, side: int = LOWER) -> Floats:
        """The weight of evidence that reliability is below exp(−`hazard`), or with `side` 1 that it is above."""
        weighing, tables = self.weighing, self.tables[asked]
        weights, missions = weighing.weights[..., tables], self.missions.take(asked).later_by(log_time)

        def hold_for(questions: Ints, families: Families) -> Hold:
            return Hold.of_hazard(weighing.design, families, missions.take(questions), hazard[questions])

        roots = weighing.fits.signed_roots(tables, hold_for, wanted=weights.sum(axis=0) > _NO_WEIGHT)
        roots = np.clip(-side * roots, -1e3, 1e3) / np.sqrt(weighing.scatter.dispersions[:, None, tables])
        # If none or all of a level's aged devices failed, that outcome is its own tail, whose area is its likelihood.
        exact = np.exp(-(np.maximum(roots, 0) ** 2) / 2)
        is_extreme = self.none_wore_out if side < 0 else self.all_wore_out
        tails = np.where(is_extreme[asked], exact, special.ndtr(weighing.allowance(tables, hazard) - roots))
        risks = np.asarray((weights * tails).sum(axis=(0, 1)))
        # One failure pins no curve. Put down to late wear-out, it must not show more than a perfect record would.
        if side == LOWER and (alone := weighing.has_one_failure[tables]).any():
            perfect = self.of_perfect_records.risk(asked[alone], log_time[alone], hazard[alone])
            risks[alone] = np.maximum(risks[alone], perfect)
        return risks

    @lazy
    def of_perfect_records(self) -> "_Questions":
        devices = self.weighing.counts.sum(axis=0)
        return _Questions(replace(self.weighing, counts=np.array([0 * devices, devices])), self.uses)

    def rough_log_life(self, reliability: float) -> Floats:
        """The scaled log age at which the best model's wear-out leaves this reliability; 0 if it never does."""
        fits = self.weighing.fits
        omega = fits.omega[:, self.best_members]
        wanted = fits.objective.families.take(self.best_members).z_for(np.full(omega.shape[1], -np.log(reliability)))
        now, later = self.missions.z(omega).value, self.missions.later_by(np.ones(1)).z(omega).value
        return np.asarray(np.divide(wanted - now, later - now, out=np.zeros(len(now)), where=later > now))


def _aged_outcomes(weighing: Weighing, groups: Bools) -> Bools:
    """Whether any aged device in these groups failed, and whether any survived, shaped (2, tables)."""
    return np.asarray(weighing.counts[:, groups & weighing.design.data.is_aged].any(axis=1))


def _solve(risk: Callable[[Ints, Floats], Floats], confidence: float, start: Floats, low: float, high: float) -> Floats:
    """Where a rising risk reaches one minus the confidence. On the normal scale it is nearly a straight line."""

    def excess(asked: Ints, position: Floats) -> Floats:
        return np.asarray(
            special.ndtri(np.clip(risk(asked, position), 1e-300, 1 - 1e-16)) - special.ndtri(1 - confidence)
        )

    return rising_root(excess, start, low, high)
