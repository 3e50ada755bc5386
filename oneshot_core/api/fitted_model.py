"""What `oneshot_core.fit` returns: a fit with the methods that a notebook wants."""

import html
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from oneshot_core.analysis.curves import along_path, lower_bounds_across, reliability_band
from oneshot_core.analysis.entry import Results, ask_of
from oneshot_core.analysis.no_failures import Demonstration
from oneshot_core.analysis.results import Analysis
from oneshot_core.analysis.settings import DEFAULT_CONFIDENCE
from oneshot_core.basics.arrays import Floats
from oneshot_core.basics.errors import FitWarning, InputError, require_choice
from oneshot_core.diagnostics.extrapolation import use_findings
from oneshot_core.estimation.fitting import Fit
from oneshot_core.inference.quantities import Parameter, Quantity, Reliability, at_use, require_time, use_of
from oneshot_core.inference.success_run import SuccessRun
from oneshot_core.presentation import answer, groups, no_failures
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
class FittedModel(Fit):
    """Has `parameters`, `standard_errors` and `covariance`. A factor left out of `use` takes its worst level."""

    @property
    def aic(self) -> float | None:
        """Of the model's maximum-likelihood fit, whatever β is; None if there is no such fit."""
        return self._asked(None, None).study.candidates.of(self.model).aic

    def summary(self) -> Summary:
        """The data, the model, the parameters, the test of fit and any cautions."""
        analysis, aic = self._asked(None, None), self.aic
        sentences = (
            groups.data_summary(self.design.source),
            answer.model_sentence(analysis),
            f"Log-likelihood {self.log_likelihood:.2f}" + ("." if aic is None else f"; AIC at β = 0, {aic:.2f}."),
            groups.check_sentence(analysis),
            *_findings(analysis),
        )
        return Summary(sentences, answer.parameter_table(analysis))

    def reliability(
        self, times: ArrayLike, use: Condition | None = None, confidence_level: float = DEFAULT_CONFIDENCE
    ) -> "DataFrame":
        """The estimate and the one-sided profile lower bound at each time."""
        import pandas as pd  # Slow to import, and not needed by the command line.

        ages = _ages(times)
        analysis = self._asked(use, float(ages.max()), confidence_level)
        _warn_about_use(self, analysis)
        band = reliability_band(analysis, ages)
        return pd.DataFrame({"time": ages, "estimate": band.estimate, "lower_bound": band.low})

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
        self, chart: str = "fit", reliability: Reliability | None = None, confidence_level: float = DEFAULT_CONFIDENCE
    ) -> "Figure":
        """One of the dashboard's charts, as a Plotly figure.

        Parameters
        ----------
        chart : {"fit", "probability", "residuals", "beta", "reliability", "life", "claim"}
        reliability : Reliability, optional
            The mission. The last four charts need it.
        """
        from oneshot_core.presentation.figures import beta, bounds, checks, claim, fit, models

        use, time = (reliability.use, reliability.time) if reliability else (None, None)
        analysis = self._asked(use, time, confidence_level)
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
        results = ask_of(self, use=use or {}, time=time, confidence=confidence, one_sided=True)
        if isinstance(results, Analysis):
            return results
        if use is None and time is None and results.others:
            return results.others
        raise InputError(
            "That level has no estimate, since none or all of its devices failed. Use interval for its bound."
        )


@dataclass(frozen=True, eq=False, repr=False)
class NothingFailed(SuccessRun):
    """Has those of a fit's methods that need no estimate."""

    def summary(self) -> Summary:
        """The data, the assumed values, any cautions, and the bounds at the tested conditions that need no model."""
        results, source = self._asked(None, None, DEFAULT_CONFIDENCE), self.design.source
        sentences = (groups.data_summary(source), no_failures.method_sentence(results), *_findings(results))
        return Summary(sentences, answer.exact_bounds_table(source, DEFAULT_CONFIDENCE))

    def reliability(
        self, times: ArrayLike, use: Condition | None = None, confidence_level: float = DEFAULT_CONFIDENCE
    ) -> "DataFrame":
        """The exact one-sided lower bound at each time."""
        import pandas as pd

        ages = _ages(times)
        results = self._asked(use, float(ages.max()), confidence_level)
        _warn_about_use(self, results)
        lows = [results.lower_bound(Reliability(age, results.settings.use)) for age in ages.tolist()]
        return pd.DataFrame({"time": ages, "lower_bound": lows})

    def plot(
        self,
        chart: str = "reliability",
        reliability: Reliability | None = None,
        confidence_level: float = DEFAULT_CONFIDENCE,
    ) -> "Figure":
        """The lower bound over time at the mission's condition, as a Plotly figure."""
        from oneshot_core.presentation.figures.assumptions import demonstrated_figure

        if chart != "reliability" or reliability is None:
            raise InputError('Nothing failed, so there is one chart. Call plot("reliability", Reliability(time, use)).')
        return demonstrated_figure(self._asked(reliability.use, reliability.time, confidence_level))

    def _asked(self, use: Condition | None, time: float | None, confidence: float) -> Demonstration:
        results = ask_of(self, use=use or {}, time=time, confidence=confidence, one_sided=True)
        assert isinstance(results, Demonstration)
        return results


def _ages(times: ArrayLike) -> Floats:
    ages = as_numbers("times", np.atleast_1d(times))
    for age in ages.tolist() or [0.0]:
        require_time(age)
    return ages


def _findings(results: Results) -> list[str]:
    cautions = worded(results.fit_findings, results.design)
    return [f"{'Caution' if each.serious else 'Note'}: {each.text}" for each in cautions]


def _warn_about_use(fit: Fit | SuccessRun, results: Results) -> None:
    for caution in worded(use_findings(fit, results.mission, [results.reliability]), fit.design):
        warnings.warn(caution.text, FitWarning, stacklevel=3)
