"""One game drawn as a runway."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ascost.allocation.game import single_game


@dataclass(frozen=True)
class Layer:
    """A slice of the bill, and the number of players whose cost reaches its top."""

    bottom: float
    top: float
    players: float

    @property
    def share(self) -> float:
        """What the Shapley value charges each of those players for it."""
        return (self.top - self.bottom) / self.players


def cost_layers(costs: ArrayLike, counts: ArrayLike) -> list[Layer]:
    """The layers of one game, from the bottom up.

    >>> cost_layers([90, 30], [1, 2])
    [Layer(bottom=0.0, top=30.0, players=3.0), Layer(bottom=30.0, top=90.0, players=1.0)]
    """
    game = single_game(costs, counts)
    levels = np.union1d(game.costs, [0.0]).tolist()
    return [
        Layer(bottom, top, float(game.counts[game.costs >= top].sum()))
        for bottom, top in pairwise(levels)
    ]
