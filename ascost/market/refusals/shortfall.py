"""Which limit a system cannot meet, in which hours, and by how much."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ascost.columns import UNDER
from ascost.market.model import frequency
from ascost.market.model.pools import PooledSystem
from ascost.market.solving.clearing import Clearing
from ascost.market.solving.losses import unavoidable_trips
from ascost.market.solving.problem import Problem
from ascost.market.solving.program import Indices
from ascost.market.solving.rounding import add_schedule_rows
from ascost.market.solving.security import LIMITS
from ascost.scenario.profiles import TIME_FORMAT, Array

MUST_RUN, END_CHARGE, TOGETHER, WHOLE_UNITS = "must_run", "end_charge", "together", "whole_units"


@dataclass(frozen=True)
class Shortfall:
    """One limit that fails. `ratio` is the worst hour's need over what can be had."""

    limit: str
    side: str
    hours: np.ndarray
    reason: str
    ratio: float = np.inf


def shortfalls(pooled: PooledSystem) -> list[Shortfall]:
    """Each limit that fails by itself; failing that, why they cannot all be met."""
    every_limit = [(side, limit) for side in pooled.sides for limit in LIMITS]
    together = _securable_mw(pooled, every_limit)
    if together is None:
        return [_energy_shortfall(pooled)]
    if alone := [found for side, limit in every_limit for found in _alone(pooled, side, limit)]:
        return [*alone, *_no_room(pooled, alone)]
    secured = _secured_mw(pooled)
    for side, securable_mw in together.items():
        if (hours := _short_hours(secured[side], securable_mw)).size:
            worst = _worst(hours, secured[side] - securable_mw)
            reason = (
                f"Each limit can be met alone, but not all together {_when(pooled, hours)}. "
                + _securable(pooled, side, securable_mw, worst)
            )
            found = [Shortfall(TOGETHER, side, hours, reason)]
            return [*found, *_no_room(pooled, found)]
    reason = (
        "The limits could be met only by running fractions of units. No commitment of whole "
        "units, with their minimum outputs and times, both meets them and fits under demand."
    )
    if pooled.chooses_loss:
        reason = (
            "What cannot be held back needs inertia and response from units whose own trips must "
            "be secured too. No commitment of whole units does both and fits under demand."
        )
    return [Shortfall(WHOLE_UNITS, UNDER, np.arange(pooled.hours), reason)]


def _secured_mw(pooled: PooledSystem) -> dict[str, Array]:
    return {side: trips.largest_mw for side, trips in unavoidable_trips(pooled).items()}


def _securable_mw(pooled: PooledSystem, limits: list[tuple[str, str]]) -> dict[str, Array] | None:
    """The largest losses, up to those to be secured, that these limits allow at any cost.

    A trip's inertia goes in full however far its loss is cut, so an amount may be below zero.
    """
    clearing, trips = Clearing(Problem(pooled)), unavoidable_trips(pooled)
    problem = clearing.problem
    clearing.secure(trips)
    clearing.enforce_only(limits)
    add_schedule_rows(clearing)
    losses = {side: problem.at(problem.model.security[side].loss) for side in pooled.sides}
    for side, given in trips.items():
        clearing.bound_loss(side, np.where(given.inertia_mws.any(1), -np.inf, 0), given.largest_mw)
    if not _maximise_sum(clearing, np.concatenate(list(losses.values()))):
        return None
    return {side: clearing.solver.x[loss] for side, loss in losses.items()}


def _maximise_sum(clearing: Clearing, columns: Indices) -> bool:
    clearing.solver.price_columns(np.arange(len(clearing.solver.x)), 0.0)
    clearing.solver.price_columns(columns, -1.0)
    return clearing.solve()


def _alone(pooled: PooledSystem, side: str, limit: str) -> Iterator[Shortfall]:
    secured_mw, limits = _secured_mw(pooled)[side], pooled.sides[side]
    securable_mw = (_securable_mw(pooled, [(side, limit)]) or _secured_mw(pooled))[side]
    hours = _short_hours(secured_mw, securable_mw)
    if not hours.size:
        return
    worst = _worst(hours, 1 - securable_mw / np.maximum(secured_mw, 1e-9))
    need, have = secured_mw[worst], securable_mw[worst]
    which = "" if side == UNDER else "over-frequency "
    fails = f"cannot be met {_when(pooled, hours)}."
    if limit == "rocof":
        trips, per_mw = unavoidable_trips(pooled)[side], frequency.inertia_per_mw(limits)
        needs = trips.loss_mw[worst] * per_mw + trips.inertia_mws[worst]
        loss_mw, own_mws = (a[worst, needs.argmax()] for a in (trips.loss_mw, trips.inertia_mws))
        need_mws, have_mws = needs.max(), needs.max() - (need - have) * per_mw
        demand_mws = pooled.system.demand_inertia_mws[worst]
        fleet_mws = float(pooled.column("count") @ pooled.column("inertia_mws")) + demand_mws
        usable = f", of which {_amount(have_mws)} MW·s can be on within demand and minimum times"
        own = f", counting the {_amount(own_mws)} MW·s that the unit takes with it" * bool(own_mws)
        reason = (
            f"The {which}RoCoF limit of {limits.rocof_limit_hz_per_s:g} Hz/s {fails} "
            f"At {_time(pooled, worst)}, a loss of {_amount(loss_mw)} MW needs "
            f"{_amount(need_mws)} MW·s of inertia{own}. "
            f"The fleet {'and demand have' if demand_mws else 'has'} {_amount(fleet_mws)} MW·s"
            f"{usable if have_mws < fleet_mws * (1 - 1e-6) else ''}, "
            f"which is {_amount(need_mws - have_mws)} MW·s short."
        )
        if have_mws <= own_mws * (1 + 1e-9):
            reason += " Once that unit has gone, no inertia is left."
        need, have = loss_mw * per_mw, have_mws - own_mws
    elif limit == "nadir":
        name = "nadir" if side == UNDER else "zenith"
        reason = f"The {which}{name} limit of {limits.max_deviation_hz:g} Hz {fails} "
        reason += _securable(pooled, side, securable_mw, worst)
    else:
        reason = (
            f"The {which}quasi-steady-state limit {fails} At {_time(pooled, worst)}, a loss of "
            f"{_amount(need)} MW needs as much response. The fleet can hold {_amount(have)} MW of "
            f"response, which is {_amount(need - have)} MW short."
        )
    yield Shortfall(limit, side, hours, reason, need / have if have > 0 else np.inf)


def _must_run_mw(pooled: PooledSystem) -> Array:
    units = pooled.column("must_run") * pooled.most_units * pooled.is_kind("thermal")
    return units @ pooled.column("min_mw")


def _no_room(pooled: PooledSystem, found: list[Shortfall]) -> Iterator[Shortfall]:
    """Storage may soak up must-run output above demand, but then little else can run."""
    hours, must_run_mw = np.unique(np.concatenate([s.hours for s in found])), _must_run_mw(pooled)
    hours = hours[pooled.system.profiles.demand_mw[hours] < must_run_mw[hours]]
    if hours.size:
        reason = (
            f"Must-run output of {_amount(must_run_mw[hours].max())} MW is above demand "
            f"{_when(pooled, hours)}, "
            "which leaves little room for the units that give inertia and response."
        )
        yield Shortfall(MUST_RUN, UNDER, hours, reason)


def _energy_shortfall(pooled: PooledSystem) -> Shortfall:
    """With no loss to secure, only must-run output or a store's final charge can be in the way."""
    demand_mw = pooled.system.profiles.demand_mw
    must_run_mw = _must_run_mw(pooled)
    clearing = Clearing(Problem(pooled))
    unserved = clearing.problem.at(clearing.problem.model.unserved)
    surplus = unserved[must_run_mw > demand_mw]
    clearing.solver.bound_columns(surplus, -np.inf, 0.0)
    if surplus.size and _maximise_sum(clearing, surplus):
        surplus_mw = -clearing.solver.x[unserved]
        hours = np.flatnonzero(must_run_mw > demand_mw)
        worst = _worst(hours, must_run_mw - demand_mw)
        reason = (
            f"Must-run output of {_amount(must_run_mw[worst])} MW is above demand "
            f"{_when(pooled, hours)}. "
            f"At {_time(pooled, worst)}, demand is {_amount(demand_mw[worst])} MW, which is "
            f"{_amount(must_run_mw[worst] - demand_mw[worst])} MW too little. In all, "
            f"{_amount(surplus_mw[hours].sum())} MWh has nowhere to go, even with storage."
        )
        return Shortfall(MUST_RUN, UNDER, hours, reason)
    to_gain = np.maximum(pooled.column("end_charge") - pooled.column("start_charge"), 0.0)
    needed_mwh = float(to_gain @ (pooled.column("count") * pooled.column("storage_mwh")))
    last = pooled.hours - 1
    reason = f"Storage cannot reach its end_charge by {_time(pooled, last)}: " + (
        f"it would have to gain {_amount(needed_mwh)} MWh."
        if needed_mwh
        else "its must-run units lose more than they can put back."
    )
    return Shortfall(END_CHARGE, UNDER, np.array([last]), reason)


def _short_hours(secured_mw: Array, securable_mw: Array) -> np.ndarray:
    return np.flatnonzero(securable_mw < secured_mw * (1 - 1e-7) - 1e-7)


def _worst(hours: np.ndarray, badness: Array) -> int:
    return int(hours[np.argmax(badness[hours].round(6))])


def _securable(pooled: PooledSystem, side: str, securable_mw: Array, hour: int) -> str:
    need, have = _secured_mw(pooled)[side][hour], max(securable_mw[hour], 0.0)
    return (
        f"At {_time(pooled, hour)}, inertia and response can hold a loss of {_amount(have)} MW, "
        f"which is {_amount(need - have)} MW short of {_amount(need)} MW."
    )


def _amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value + 0.0:.3g}"


def _time(pooled: PooledSystem, hour: int) -> str:
    return f"{pooled.system.profiles.times[hour]:{TIME_FORMAT}}"


def _when(pooled: PooledSystem, hours: np.ndarray) -> str:
    first, last = _time(pooled, hours[0]), _time(pooled, hours[-1])
    if len(hours) == 1:
        return f"in 1 hour, {first}"
    return f"in {len(hours)} of {pooled.hours} hours, between {first} and {last}"
