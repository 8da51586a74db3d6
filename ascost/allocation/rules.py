"""The sharing rules. Each gives what one player of each group pays."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ascost.allocation.game import Array, Games, checked, ratio, total

Rule = Callable[[ArrayLike, ArrayLike], Array]
"""From costs and counts to one player's payment."""


def proportional(costs: ArrayLike, counts: ArrayLike) -> Array:
    """Each player pays in proportion to its stand-alone cost, (43).

    >>> proportional([30, 60, 90], [1, 1, 1]).tolist()
    [15.0, 30.0, 45.0]
    """
    games = Games.of(costs, counts)
    return _in_proportion(games, games.bill)


def shapley(costs: ArrayLike, counts: ArrayLike) -> Array:
    """Each layer of cost is shared equally by the players that need it, (47).

    >>> shapley([30, 60, 90], [1, 1, 1]).tolist()
    [10.0, 25.0, 55.0]
    """
    return _by_layers(Games.of(costs, counts))


def nucleolus(costs: ArrayLike, counts: ArrayLike) -> Array:
    """The coalition that saves least saves as much as it can, then the next, (50)-(53).

    Counts may be fractions, so long as those of groups with the same cost add up to whole players.

    >>> nucleolus([30, 60, 90], [1, 1, 1]).tolist()
    [15.0, 22.5, 52.5]
    """
    games = Games.of(costs, counts)
    if not games.costs.size:
        return np.zeros_like(games.costs)
    table = (-1, games.costs.shape[-1])
    payments = _ranked_nucleolus(
        games.ranked(games.costs).reshape(table), games.ranked(games.counts).reshape(table)
    )
    return games.unranked(payments.reshape(games.costs.shape))


def runway(sizes: ArrayLike, counts: ArrayLike, bill: ArrayLike) -> Array:
    """The bill is cut into layers by size, each shared equally by the players that reach it.

    >>> runway([300, 400], [2, 1], 120).tolist()
    [30.0, 60.0]
    """
    games, bill = _sized(sizes, counts, bill)
    return ratio(bill * _by_layers(games), games.bill)


def per_mwh(sizes: ArrayLike, counts: ArrayLike, bill: ArrayLike) -> Array:
    """Each player pays in proportion to its size.

    >>> per_mwh([100, 400], [2, 1], 120).tolist()
    [20.0, 80.0]
    """
    return _in_proportion(*_sized(sizes, counts, bill))


def _sized(sizes: ArrayLike, counts: ArrayLike, bill: ArrayLike) -> tuple[Games, Array]:
    sizes, counts, bill = checked(sizes=sizes, counts=counts, bill=np.expand_dims(bill, -1))
    return Games.of(sizes, counts), bill


def _in_proportion(games: Games, bill: Array) -> Array:
    return bill * ratio(games.costs, total(games.costs * games.counts))


def _by_layers(games: Games) -> Array:
    thickness = np.diff(games.ranked(games.costs), axis=-1, prepend=0.0)
    sharing = games.ranked(games.counts)[..., ::-1].cumsum(axis=-1)[..., ::-1]
    return games.unranked(ratio(thickness, sharing).cumsum(axis=-1))


def _ranked_nucleolus(costs: Array, counts: Array) -> Array:
    """The nucleolus of one game a row, whose costs rise along the row.

    Each round is one α of (50)-(51). It finds the coalition of the cheapest players that can
    bear the least from each member not yet settled, and settles those members at that charge.
    """
    players = counts.cumsum(axis=1)
    # A coalition keeps one share as its saving, except that of all the players, which pays in full.
    shares = np.minimum(players + 1, players[:, -1:])
    payments = np.zeros_like(costs)
    level = np.zeros((len(costs), 1))  # the players that cost no more than this are settled
    paid = np.zeros_like(level)
    settled = total(counts * (costs == 0))
    first = 0  # the groups before this one are settled in every game
    while (rows := np.flatnonzero(level[:, 0] < costs[:, -1])).size:
        cost = costs[rows, first:]
        waiting = cost > level[rows]
        charges = np.full_like(cost, np.inf)
        np.divide(cost - paid[rows], shares[rows, first:] - settled[rows], charges, where=waiting)
        tightest = np.arange(len(rows)), charges.argmin(axis=1)
        charge, level[rows] = charges[tightest][:, None], cost[tightest][:, None]
        members = waiting & (cost <= level[rows])
        payments[rows, first:] += charge * members
        joining = total(counts[rows, first:] * members)
        paid[rows] += charge * joining
        settled[rows] += joining
        first += int(tightest[1].min())
    return payments
