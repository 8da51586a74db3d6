"""The cross-subsidy test: does any coalition pay more than it would alone, against (49)?"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ascost.allocation.game import NOISE, Array, Games, checked, ratio, total


@dataclass(frozen=True, eq=False)
class CrossSubsidy:
    """The largest overcharge of any coalition, in each game.

    That coalition is every player whose cost is at most `coalition_cost`, which is 0 when
    `amount` is. `overcharge` is by whole group: what members bear, and below zero what the others
    gain. It adds up to zero when the payments add up to the bill.
    """

    amount: Array
    coalition_cost: Array
    overcharge: Array


def cross_subsidy(costs: ArrayLike, counts: ArrayLike, payments: ArrayLike) -> CrossSubsidy:
    """Test what one player of each group pays. Of coalitions that tie, the smallest is reported.

    Members bear the overcharge in proportion to what they pay. The others gain it in proportion
    to their cost above the coalition's.

    >>> subsidy = cross_subsidy([20, 120], [6, 1], [10, 60])
    >>> float(subsidy.amount), float(subsidy.coalition_cost), subsidy.overcharge.tolist()
    (40.0, 20.0, [40.0, -40.0])
    """
    costs, counts, payments = checked(costs=costs, counts=counts, payments=payments)
    games = Games.of(costs, counts)
    paid = payments * counts
    amount, level = _most_overcharged(games, paid)
    borne = paid * (games.costs <= level)
    gained = counts * np.maximum(games.costs - level, 0.0)
    overcharge = amount * ratio(borne, total(borne)) - amount * ratio(gained, total(gained))
    return CrossSubsidy(amount[..., 0], level[..., 0], overcharge)


def _most_overcharged(games: Games, paid: Array) -> tuple[Array, Array]:
    """The overcharge and the cost of the worst coalition "all who cost at most c"."""
    costs = games.ranked(games.costs)
    excess = games.ranked(paid).cumsum(axis=-1) - costs
    noise = NOISE * games.bill
    amount = excess.max(axis=-1, keepdims=True, initial=0.0)
    level = costs.min(axis=-1, keepdims=True, where=excess >= amount - noise, initial=np.inf)
    overcharged = amount > noise
    return np.where(overcharged, amount, 0.0), np.where(overcharged, level, 0.0)
