"""Prices, (37)-(42), from the duals of a cleared market."""

from dataclasses import dataclass

import numpy as np

from ascost.errors import CheckError
from ascost.market.checker import Certificate, check_solve
from ascost.market.model import frequency
from ascost.market.model.dispatch import Dispatch
from ascost.market.model.frequency import ROCOF_S, STEADY_S, Support
from ascost.market.solving.clearing import Clearing
from ascost.market.solving.security import FINE_TOLERANCE, WITHIN_LOSS, Marks
from ascost.scenario.profiles import Array

_NOISE = 1e-9  # a dual below this is rounding, not a price


@dataclass(frozen=True)
class Prices:
    """One side's prices in each hour. `response` has a column for each service."""

    inertia: Array
    response: Array
    loss: Array
    """(40): the cost of securing one more MW of loss."""
    bills: dict[str, Array]
    """The part of the bill that each limit causes."""

    @property
    def bill(self) -> Array:
        """(42): the size of the market, as each price times the quantity bought."""
        return np.sum(list(self.bills.values()), axis=0)


@dataclass(frozen=True)
class ClearedMarket:
    """A relaxed solve's prices and quantities, with the proof that they are optimal."""

    cost: float
    dispatch: Dispatch
    energy_price: Array
    prices: dict[str, Prices]
    certificate: Certificate


def cleared_market(clearing: Clearing, name: str) -> ClearedMarket:
    """The clearing's last solution. The energy price is the dual of (2)."""
    proof, pooled, problem = proved_optimal(clearing, name), clearing.pooled, clearing.problem
    dispatch, most_mw = clearing.dispatch(), None
    if (s := next(iter(clearing.security.values()))).chosen is not None:
        most_mw = problem.read(clearing.solver.x)[problem.totals(s.side)[2]]
    return ClearedMarket(
        cost=clearing.cost,
        dispatch=dispatch.with_curtailment_shared(most_mw),
        energy_price=clearing.solver.duals[problem.at(problem.model.balance)],
        prices={side: service_prices(clearing, side) for side in pooled.sides},
        certificate=proof,
    )


def service_prices(clearing: Clearing, side: str) -> Prices:
    """(37)-(40): what a unit of each service adds to the limits, at their duals."""
    problem, s, hours = clearing.problem, clearing.security[side], clearing.pooled.hours
    dual = _limit_duals(clearing, side)
    binds = (dual > 0) & (s.marks.instants_s != WITHIN_LOSS)
    marks, dual = s.marks[binds], dual[binds]
    weights, per_mw = s.weights(marks)

    def hourly(weight: Array) -> Array:
        return np.bincount(marks.hours, dual * weight, hours).astype(float)

    readings = problem.read(clearing.solver.x)
    inertia, response, _ = (np.maximum(readings[table], 0.0) for table in problem.totals(side))
    paid = Support(inertia, response, np.zeros(hours))[marks.hours].worth(weights)
    prices = np.column_stack([hourly(weight) for weight in weights.response.T])
    return Prices(
        inertia=hourly(weights.inertia),
        response=np.maximum(prices - _overstated(clearing, side, marks, dual), 0.0),
        loss=hourly(per_mw),
        bills={limit: hourly(paid * rows) for limit, rows in marks.limits.items()},
    )


def _overstated(clearing: Clearing, side: str, marks: Marks, dual: Array) -> Array:
    """By how much the duals overstate the first unit's worth, for a slow service nobody offers.

    With no damping, the faster ones may just equal the loss, so that frequency lies flat and every
    later row of (29) is tight. Their duals can be traded for that of (30), changing no price but
    such a service's. Its least value, at the latest instant, is what the first unit would save.
    """
    pooled, limits = clearing.pooled, clearing.pooled.sides[side]
    delivery_s, offered = (
        np.array([s.delivery_s for s in limits.services]),
        pooled.response_mw.any(axis=0),
    )
    flat_s = delivery_s[offered].max(initial=0.0)
    slower = ~offered & (delivery_s >= flat_s)
    if not slower.any() or pooled.system.demand.damping_per_hz:
        return np.zeros((pooled.hours, len(slower)))
    late = marks.limits["nadir"] & (marks.instants_s >= flat_s * (1 - 1e-3))
    late_s = np.where(late, marks.instants_s, 0.0)

    def hourly(weight: Array) -> Array:
        return np.bincount(marks.hours, dual * weight, pooled.hours).astype(float)

    def behind_s(instant_s: Array) -> Array:
        """How far one MW of each service is behind one that came at once."""
        return instant_s[:, None] - frequency.delivered_s(instant_s, limits)

    weight, loss_price = hourly(late), hourly(late_s + (marks.instants_s == STEADY_S))
    latest_s = np.minimum(loss_price / np.maximum(weight, _NOISE), frequency.last_instant_s(limits))
    now = np.column_stack([hourly(late * lag) for lag in behind_s(late_s).T])
    return np.maximum(weight[:, None] * behind_s(latest_s) - now, 0.0) * slower


def _limit_duals(clearing: Clearing, side: str) -> Array:
    """The duals of a side's rows. Where both sides need the same inertia, they halve that of "
    "(28)."""
    duals, solver = clearing.solver.duals, clearing.solver
    own = duals[clearing.security[side].rows]
    if len(clearing.security) > 1:
        problem, hours, needs, rocof = clearing.problem, clearing.pooled.hours, [], []
        for each, limits in clearing.pooled.sides.items():
            s = problem.model.security[each]
            need_mws = solver.x[problem.at(s.loss)] * frequency.inertia_per_mw(limits)
            needs.append(need_mws + solver.program.row_lower[problem.at(s.rocof)])
            rocof.append(duals[problem.at(s.rocof)])
        tied = np.isclose(needs[0], needs[1], rtol=1e-9, atol=0)
        if all(s.chosen is None for s in clearing.security.values()):
            assert (clearing.security[side].marks.instants_s[:hours] == ROCOF_S).all()
            own[:hours] = np.where(tied, np.mean(rocof, axis=0), own[:hours])
    return np.where(own < _NOISE, 0.0, own)


def proved_optimal(clearing: Clearing, name: str) -> Certificate:
    """The last solve's certificate. If rounding has spoilt it, solve again from nothing."""
    try:
        check_solve(proof := certificate(clearing, name))
    except CheckError:
        clearing.thaw()
        clearing.solver.unload(keep_basis=False)
        clearing.solve(FINE_TOLERANCE)
        check_solve(proof := certificate(clearing, name))
    return proof


def certificate(clearing: Clearing, name: str) -> Certificate:
    """The last solve, as the checker needs it to test the duality gap, (41)."""
    part = clearing.solver.part
    program, matrix = part.program, part.program.matrix
    return Certificate(
        name=name,
        cost=program.cost,
        rows=np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr)),
        columns=matrix.indices,
        values=matrix.data,
        row_lower=program.row_lower,
        row_upper=program.row_upper,
        col_lower=program.col_lower,
        col_upper=program.col_upper,
        x=part.x,
        y=part.duals,
        forgone=clearing.forgone,
    )
