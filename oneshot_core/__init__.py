"""Robust lifetime estimates for one-shot devices. The names in `__all__` are the whole public API."""

from oneshot_core.analysis.standard import standard_model
from oneshot_core.api.functions import claim, fit, interval, plan, requirement_test, wald_test
from oneshot_core.basics import FitWarning, InputError, NoEstimateError, OneShotError
from oneshot_core.inference.quantities import BLife, Hazard, MeanLife, Parameter, Reliability
from oneshot_core.model.specification import Model
from oneshot_core.reading import ReadOptions, read_data, read_profile
from oneshot_core.table.data import OneShotData
from oneshot_core.table.histories import StressProfile
from oneshot_core.version import __version__

__all__ = [
    "BLife",
    "FitWarning",
    "Hazard",
    "InputError",
    "MeanLife",
    "Model",
    "NoEstimateError",
    "OneShotData",
    "OneShotError",
    "Parameter",
    "ReadOptions",
    "Reliability",
    "StressProfile",
    "__version__",
    "claim",
    "fit",
    "interval",
    "plan",
    "read_data",
    "read_profile",
    "requirement_test",
    "standard_model",
    "wald_test",
]
