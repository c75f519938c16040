"""Online control of the familywise error rate for dependent test statistics.

The module has two halves. The core is the paper and its procedures, on arrays. The subpackage
``trials`` is for running a real study, and is imported only when it is needed.

>>> import onlinefwer as of
>>> result = of.ContinuousGraph(alpha=0.05).test(z=[2.9, 0.3, 3.4], n=100)
>>> result.rejected.tolist()
[True, False, True]
"""

from importlib import import_module
from typing import TYPE_CHECKING

from . import _moved
from ._inputs.statistics import z_from_estimate, z_from_ratio, z_from_t
from ._plotting.simulation import line_style, plot_simulation
from ._procedures.classical import (
    AdaptiveSpending,
    AddisGraph,
    AddisSpending,
    AlphaSpending,
    ExhaustiveAddisSpending,
    OnlineFallback,
    OnlineGraph,
)
from ._procedures.continuous import ContinuousGraph, ContinuousSpending, GeometricSpending
from ._procedures.interim import InterimGraph
from ._procedures.procedure import Procedure
from ._procedures.resampled import resampled_weights
from ._procedures.result import Result
from ._procedures.stream import Stream
from ._rules.edges import horizon_edges
from ._rules.gamma import FlatGamma, GeometricGamma, HorizonGamma, PowerGamma
from ._rules.weights import BootstrapWeights, ThresholdWeights
from ._simulation.draws import Draw, Scenario
from ._simulation.platform import PlatformTrial
from ._simulation.scenarios import Autocorrelated, Correlated, Equicorrelated
from ._simulation.simulate import simulate

__version__ = "0.5.0"

__all__ = [
    "AdaptiveSpending",
    "AddisGraph",
    "AddisSpending",
    "AlphaSpending",
    "Autocorrelated",
    "BootstrapWeights",
    "ContinuousGraph",
    "ContinuousSpending",
    "Correlated",
    "Draw",
    "Equicorrelated",
    "ExhaustiveAddisSpending",
    "FlatGamma",
    "GeometricGamma",
    "GeometricSpending",
    "HorizonGamma",
    "InterimGraph",
    "OnlineFallback",
    "OnlineGraph",
    "PlatformTrial",
    "PowerGamma",
    "Procedure",
    "Report",
    "Result",
    "Scenario",
    "Stream",
    "ThresholdWeights",
    "boundaries",
    "horizon_edges",
    "line_style",
    "monitor",
    "plot_simulation",
    "read_results",
    "resampled_weights",
    "simulate",
    "z_from_estimate",
    "z_from_ratio",
    "z_from_t",
]

_moved.serve_old_names()

_FROM_TRIALS = ("Report", "boundaries", "monitor", "read_results")

if TYPE_CHECKING:
    from . import trials as trials
    from .trials import Report, boundaries, monitor, read_results
else:

    def __getattr__(name: str) -> object:
        if name == "trials":
            return import_module("onlinefwer.trials")
        if name in _FROM_TRIALS:
            return getattr(import_module("onlinefwer.trials"), name)
        raise AttributeError(f"module 'onlinefwer' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *_FROM_TRIALS, "trials"})
