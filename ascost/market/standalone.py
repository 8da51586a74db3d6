"""Clearing the real market, and the market that each pool would cause if its unit were the loss."""

from dataclasses import dataclass

import numpy as np

from ascost.errors import SolveError
from ascost.inputs.profiles import Array
from ascost.market.checker import Certificate
from ascost.market.clearing import Clearing
from ascost.market.dispatch import Dispatch, Players, read_dispatch
from ascost.market.pricing import Prices, certificate, energy_price, service_prices


@dataclass(frozen=True)
class ClearedMarket:
    """A relaxed solve's prices and quantities, with the proof that they are optimal."""

    cost: float
    dispatch: Dispatch
    energy_price: Array
    prices: dict[str, Prices]
    certificate: Certificate


def cleared_market(clearing: Clearing, name: str) -> ClearedMarket:
    """The clearing's last solution."""
    return ClearedMarket(
        cost=clearing.cost,
        dispatch=read_dispatch(clearing, clearing.solver.x),
        energy_price=energy_price(clearing),
        prices=service_prices(clearing),
        certificate=certificate(clearing, name),
    )


def clear_at(clearing: Clearing, loss_mw: dict[str, Array]) -> None:
    """Clear a solved market again at a loss no larger than the one it secured."""
    if all(np.array_equal(loss, clearing.loss_mw[side]) for side, loss in loss_mw.items()):
        return
    clearing.set_loss(loss_mw)
    if not clearing.solve():
        raise SolveError("A smaller loss could not be secured: the numbers are too far apart.")


def standalone_costs(
    clearing: Clearing, market: ClearedMarket, players: dict[str, Players]
) -> dict[str, Array]:
    """Ω for one unit of each pool, on each side. The opposite loss stays at its market value."""
    market_loss = {side: prices.loss_mw for side, prices in market.prices.items()}
    costs = {}
    for side, those in players.items():
        known = {market_loss[side].tobytes(): market.prices[side].bill}
        costs[side] = np.zeros_like(those.unit_mw)
        for pool in _nearest_first(those.unit_mw, market_loss[side]):
            loss_mw = those.unit_mw[:, pool]
            if loss_mw.tobytes() not in known:
                clear_at(clearing, market_loss | {side: loss_mw})
                known[loss_mw.tobytes()] = service_prices(clearing)[side].bill
            costs[side][:, pool] = known[loss_mw.tobytes()]
    return costs


def _nearest_first(unit_mw: Array, first_mw: Array) -> list[int]:
    """The pools that ever play, largest first, so that each solve starts near its answer."""
    totals = unit_mw.sum(axis=0)
    return [pool for pool in np.argsort(-totals, kind="stable").tolist() if totals[pool] > 0]
