"""The theory behind the numbers, computed for one scenario so that the page can show it."""

from solvers.theory.comparison import (
    delays_at_equal_mean,
    dispersals_at_equal_variance,
    jump_variance,
    mean_delay,
    speed_map,
)
from solvers.theory.edge import characteristic, leading_edge, predicted_front_speed
from solvers.theory.elasticity import elasticities
from solvers.theory.proofs import claims, verdict

__all__ = [
    "characteristic",
    "claims",
    "delays_at_equal_mean",
    "dispersals_at_equal_variance",
    "elasticities",
    "jump_variance",
    "leading_edge",
    "mean_delay",
    "predicted_front_speed",
    "speed_map",
    "verdict",
]
