"""What is asked of the line: when, for how long, how much, and between which nodes.

- `arrivals`, `varying`: when requests come, at a steady or a changing rate
- `distributions`, `mixes`, `signals`: holding times and bandwidths
- `pairs`: end points
- `model`, `spec`, `quantities`: what models share; their text form, and that of numbers with units
- `scale`, `clock`: bandwidths and times as integers
- `traffic`, `generated`, `trace`: blocks of requests, drawn from models or replayed
- `worst_cases`: inputs that defeat online policies
"""

from traffic_models.arrivals import Arrivals, Batches, Bursty, Even, Poisson
from traffic_models.distributions import (
    Beta,
    Choice,
    Distribution,
    Empirical,
    Exponential,
    Fixed,
    Forever,
    Lognormal,
    Pareto,
    TruncatedLognormal,
    Uniform,
    Weibull,
)
from traffic_models.pairs import Decay, Gravity, Hub, Matrix, Pairs, UniformPairs
from traffic_models.varying import Daily, Growth, RateTable
from traffic_models.worst_cases import adaptive_adversary, first_fit_trap

__all__ = [
    "Arrivals",
    "Batches",
    "Beta",
    "Bursty",
    "Choice",
    "Daily",
    "Decay",
    "Distribution",
    "Empirical",
    "Even",
    "Exponential",
    "Fixed",
    "Forever",
    "Gravity",
    "Growth",
    "Hub",
    "Lognormal",
    "Matrix",
    "Pairs",
    "Pareto",
    "Poisson",
    "RateTable",
    "TruncatedLognormal",
    "Uniform",
    "UniformPairs",
    "Weibull",
    "adaptive_adversary",
    "first_fit_trap",
]
