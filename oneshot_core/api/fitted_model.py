"""What `oneshot_core.fit` returns: a fit with the methods that a notebook wants."""

import html
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from oneshot_core.analysis.curves import along_path, lower_bounds_across, reliability_band
from oneshot_core.analysis.entry import ask_of
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import DEFAULT_CONFIDENCE
from oneshot_core.basics import FitWarning, InputError, require_choice
from oneshot_core.inference.own_bounds import OwnBounds
from oneshot_core.inference.quantities import Parameter, Quantity, Reliability, at_use, require_time, use_of
from oneshot_core.model.design import Design
from oneshot_core.model.specification import Model
from oneshot_core.presentation import answer, groups
from oneshot_core.presentation.cautions import worded
from oneshot_core.presentation.table import ResultTable
from oneshot_core.table.data import Condition
from oneshot_core.table.sequences import as_numbers

if TYPE_CHECKING:
    from pandas import DataFrame

    from oneshot_core.presentation.figures.style import Figure


@dataclass(frozen=True, repr=False)
class Summary:
    """Shows as text in a terminal, and as HTML in a notebook."""

    sentences: tuple[str, ...]
    table: ResultTable

    def __repr__(self) -> str:
        return "\n".join([*self.sentences, "", self.table.to_text()])

    def _repr_html_(self) -> str:
        # A notebook would take text between dollar signs for mathematics.
        paragraphs = "".join(f"<p>{html.escape(sentence)}</p>" for sentence in self.sentences)
        return f'<div class="tex2jax_ignore mathjax_ignore">{paragraphs}{self.table.to_html()}</div>'


@dataclass(frozen=True, eq=False, repr=False)
class FittedModel:
    """A model fitted to a table. A factor left out of `use` takes its worst level.

    If nothing failed, or the data cannot place a value within its range, there is no estimate. But
    `reliability`, `interval` and `claim` still give lower bounds.

    Attributes
    ----------
    model : Model
    beta : float
    parameters, standard_errors : dict of str to float
        By symbol: "a0", "a1", ..., "b0", ..., and "c" for duds. With no estimate, only the known parameters.
    covariance : ndarray
        The sandwich covariance of the parameters, in that order.
    log_likelihood : float
        At this estimate, without the binomial coefficients.
    """

    own: OwnBounds

    def __getattr__(self, name: str) -> Any:
        """What only an estimate has."""
        if name == "own" or self.own.fit is None:
            raise AttributeError(f"This fit has only bounds, so it has no estimate and no “{name}”.")
        return getattr(self.own.fit, name)

    def __repr__(self) -> str:
        data = self.design.data
        failed = f"{data.failures.sum():,.0f} of {data.device_count():,.0f} devices failed"
        return repr(self.own.fit) if self.own.fit else f"Bounds with no estimate ({self.model.distribution}): {failed}"

    @property
    def design(self) -> Design:
        return self.own.design

    @property
    def model(self) -> Model:
        return self.design.model

    @property
    def parameters(self) -> dict[str, float]:
        fit = self.own.fit
        return fit.parameters if fit else {known.parameter.symbol: known.low for known in self.design.assumed}

    @property
    def standard_errors(self) -> dict[str, float]:
        return self.own.fit.standard_errors if self.own.fit else dict.fromkeys(self.parameters, 0.0)

    @property
    def aic(self) -> float | None:
        """Of the model's maximum-likelihood fit, whatever β is; None if there is no such fit."""
        return ask_of(self.own).study.aic

    def summary(self) -> Summary:
        """The data, the model, any cautions, and the parameters or else the bounds that need no model."""
        results, source = ask_of(self.own, one_sided=True), self.design.source
        cautions = worded(results.fit_findings, self.design)
        remarks = [f"{'Caution' if each.serious else 'Note'}: {each.text}" for each in cautions]
        if (analysis := results.at_fitted_levels) is None:
            sentences = (groups.data_summary(source), answer.bounds_sentence(results), *remarks)
            return Summary(sentences, answer.exact_bounds_table(source, DEFAULT_CONFIDENCE))
        aic = "." if self.aic is None else f"; AIC at β = 0, {self.aic:.2f}."
        about_the_fit = (f"Log-likelihood {analysis.fit.log_likelihood:.2f}{aic}", groups.check_sentence(analysis))
        sentences = (groups.data_summary(source), answer.model_sentence(analysis), *about_the_fit, *remarks)
        return Summary(sentences, answer.parameter_table(analysis))

    def reliability(
        self, times: ArrayLike, use: Condition | None = None, confidence_level: float = DEFAULT_CONFIDENCE
    ) -> "DataFrame":
        """The one-sided lower bound at each time, with the estimate if there is one.

        Parameters
        ----------
        times : array_like
        use : mapping of stress or factor to its value, optional
        confidence_level : float
        """
        import pandas as pd  # Slow to import, and not needed by the command line.

        ages = as_numbers("times", np.atleast_1d(times))
        for age in ages.tolist() or [0.0]:
            require_time(age)
        results = ask_of(self.own, use=use or {}, time=float(ages.max()), confidence=confidence_level, one_sided=True)
        for caution in worded(results.use_findings([results.reliability]), self.design):
            warnings.warn(caution.text, FitWarning, stacklevel=2)
        if results.has_estimate:
            band = reliability_band(results, ages)
            return pd.DataFrame({"time": ages, "estimate": band.estimate, "lower_bound": band.low})
        lows = [results.lower_bound(Reliability(age, results.settings.use)) for age in ages.tolist()]
        return pd.DataFrame({"time": ages, "lower_bound": lows})

    def beta_path(self, quantity: Quantity | None = None) -> "DataFrame":
        """The parameters, and a quantity if one is given, at each β. `attrs["recommended"]` is the recommended β."""
        import pandas as pd

        analysis = self._asked(use_of(quantity) if quantity else None, getattr(quantity, "time", None))
        path, columns = analysis.study.path, {name: Parameter(name) for name in self.design.names}
        asked = {"estimate": at_use(quantity, analysis.settings.use)} if quantity else {}
        values = {name: along_path(path, each) for name, each in (columns | asked).items()}
        frame = pd.DataFrame({"beta": path.betas, **values, "efficiency": path.efficiency})
        frame.attrs["recommended"] = path.recommended
        return frame

    def plot(
        self,
        chart: str | None = None,
        reliability: Reliability | None = None,
        confidence_level: float = DEFAULT_CONFIDENCE,
    ) -> "Figure":
        """One of the dashboard's charts, as a Plotly figure.

        Parameters
        ----------
        chart : {"fit", "probability", "residuals", "beta", "reliability", "life", "claim"}
            By default "fit". With no estimate there is only "reliability".
        reliability : Reliability, optional
            The mission. The last four charts need it.
        """
        from oneshot_core.presentation.figures import beta, bounds, checks, claim, fit, models

        use, time = (reliability.use, reliability.time) if reliability else (None, None)
        if self.own.fit is None:
            if chart not in {None, "reliability"} or reliability is None:
                raise InputError(
                    'With no estimate there is one chart. Call plot("reliability", Reliability(time, use)).'
                )
            return claim.claim_over_time_figure(ask_of(self.own, use=use, time=time, confidence=confidence_level))
        chart, analysis = chart or "fit", self._asked(use, time, confidence_level)
        stresses = self.design.data.stress_names
        of_the_data = {
            "fit": fit.fitted_figure,
            "probability": checks.probability_plot,
            "residuals": checks.residual_figure,
        }
        of_the_mission: dict[str, Callable[[Analysis], Figure]] = {
            "beta": lambda each: beta.trade_off_figure(
                each, lower_bounds_across(each.study.path, each.lead, confidence_level)
            ),
            "reliability": bounds.reliability_figure,
            "claim": lambda each: claim.claim_figure(each, each.claim_on(each.lead)),
            **({"life": lambda each: models.life_stress_figure(each, stresses[0])} if stresses else {}),
        }
        require_choice("chart", chart, [*of_the_data, *of_the_mission])
        if chart in of_the_mission and reliability is None:
            raise InputError(f"The chart “{chart}” needs a mission. Pass Reliability(time, use).")
        return {**of_the_data, **of_the_mission}[chart](analysis)

    def _asked(self, use: Condition | None, time: float | None, confidence: float = DEFAULT_CONFIDENCE) -> Analysis:
        """Results that have an estimate."""
        results = ask_of(self.own, use=use or {}, time=time, confidence=confidence, one_sided=True)
        fitted: Analysis | None = results.at_fitted_levels
        if fitted and (fitted is results or (use is None and time is None)):
            return fitted
        raise InputError(
            "There is no estimate here, since none or all of the devices failed. Use interval for a bound."
        )
