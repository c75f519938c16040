"""Online control of the familywise error rate for dependent test statistics.

>>> import onlinefwer as of
>>> result = of.ContinuousGraph(alpha=0.05).test(z=[2.9, 0.3, 3.4], n=100)
>>> result.rejected.tolist()
[True, False, True]
"""

from ._classical import (
    AdaptiveSpending,
    AddisGraph,
    AddisSpending,
    AlphaSpending,
    ExhaustiveAddisSpending,
    OnlineFallback,
    OnlineGraph,
)
from ._continuous import ContinuousGraph, ContinuousSpending, GeometricSpending
from ._edges import horizon_edges
from ._evidence import z_from_estimate, z_from_ratio
from ._gamma import FlatGamma, GeometricGamma, PowerGamma
from ._plotting import line_style, plot_simulation
from ._procedure import Procedure, Stream
from ._resampling import resampled_weights
from ._result import Result
from ._scenarios import Autocorrelated, Correlated, Draw, Equicorrelated, PlatformTrial, Scenario
from ._simulation import simulate
from ._weights import BootstrapWeights, ThresholdWeights

__version__ = "0.1.0"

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
    "OnlineFallback",
    "OnlineGraph",
    "PlatformTrial",
    "PowerGamma",
    "Procedure",
    "Result",
    "Scenario",
    "Stream",
    "ThresholdWeights",
    "horizon_edges",
    "line_style",
    "plot_simulation",
    "resampled_weights",
    "simulate",
    "z_from_estimate",
    "z_from_ratio",
]
