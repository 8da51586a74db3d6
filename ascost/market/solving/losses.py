"""The loss that each market of a study secures, under the rated and under the scheduled loss."""

import numpy as np

from ascost.columns import OVER, UNDER
from ascost.market.model.dispatch import Dispatch
from ascost.market.model.pools import PooledSystem
from ascost.market.model.trips import Trips
from ascost.market.solving import chosen
from ascost.market.solving.clearing import Clearing
from ascost.scenario.profiles import Array

_SLIGHT = 1e-9


def unavoidable_trips(pooled: PooledSystem) -> dict[str, Trips]:
    """What every schedule must secure: each rating or, if it is a choice, what cannot be held "
    "back."""
    if not pooled.chooses_loss:
        return pooled.rated_trips()
    must_run = pooled.is_kind("thermal") * pooled.column("must_run") * (pooled.most_units > 0)
    least_mw = {
        UNDER: must_run * pooled.column("min_mw"),
        OVER: pooled.limit_mw[OVER] * pooled.is_kind("load"),
    }
    return {side: Trips.of(least_mw[side], pooled.lost_inertia_mws()) for side in pooled.sides}


def secure_the_schedule(clearing: Clearing) -> None:
    """Make a clearing the relaxation of the schedule, whose cost is a bound on any schedule's."""
    pooled, trips = clearing.pooled, unavoidable_trips(clearing.pooled)
    if not pooled.chooses_loss:
        clearing.secure(trips)
        return
    for side, least in trips.items():
        clearing.bound_loss(side, least.largest_mw, _largest_risk_mw(pooled, side))
        clearing.choose(side, chosen.relaxed(clearing.problem, side))


def _largest_risk_mw(pooled: PooledSystem, side: str) -> float:
    return 2 * float(np.max([pooled.column("max_mw"), pooled.column("draw_mw")], initial=0.0))


def secure_the_real_market(clearing: Clearing, schedule: Dispatch) -> bool:
    """Make the schedule's relaxation the market whose prices are paid. False if it already is."""
    pooled, problem = clearing.pooled, clearing.problem
    if not pooled.chooses_loss:
        real = {side: schedule.players(side).trips for side in pooled.sides}
        if all(real[side].key == s.given.key for side, s in clearing.security.items()):
            return False
        for side, s in list(clearing.security.items()):
            given = real[side]
            if np.abs(s.given.largest_mw - given.largest_mw).sum() > clearing.far_mwh(side):
                clearing.drop_slack_rows()
                clearing.solver.unload(keep_basis=False)
            clearing.secure({side: given})
        return True
    if clearing.is_tied:
        clearing.drop_slack_rows()
        clearing.solver.unload(keep_basis=False)
    for side in pooled.sides:
        trips = chosen.held_back(problem, side, schedule)
        # The relaxation's rows for a pool's first case still hold where all its units are on.
        stale = np.ones(trips.risk_mw.shape, bool)
        stale[:, : len(pooled.pools)] = schedule.units < pooled.column("count")
        # Where nobody could be billed, the market buys nothing and risks no more than the schedule.
        unpaid = ~schedule.players(side).any_in_hour
        stale[unpaid] = True
        clearing.bound_columns(problem.at(problem.model.security[side].loss)[unpaid], 0.0, 0.0)
        clearing.drop_chosen_rows(side, stale)
        clearing.choose(side, trips)
    for pool, hours in enumerate(kept_off(schedule).T):
        if hours.any():
            is_storage = pooled.forms[pool].kind == "storage"
            for name in ("units_charging", "units_discharging") if is_storage else ("units_on",):
                clearing.bound_columns(problem.columns(name, pool)[hours], 0.0, 0.0)
    return True


def kept_off(schedule: Dispatch) -> np.ndarray:
    """Where a pool is off in the schedule, and its rating is above the hour's largest risk."""
    pooled, off = schedule.pooled, schedule.units == 0
    largest_mw = {side: schedule.players(side).trips.largest_mw[:, None] for side in pooled.sides}
    above = [pooled.limit_mw[side] > largest_mw[side] * (1 + _SLIGHT) for side in pooled.sides]
    return off & np.any(above, axis=0)


def allowed_risk_mw(market: Dispatch, schedule: Dispatch, side: str) -> Array:
    """The rating less the least b that the real market's services allow, for each pool that is "
    "on."""
    pooled = market.pooled
    rating_mw = pooled.limit_mw[side]
    if side == OVER:  # a load that holds response may be told to draw more
        responds = pooled.is_kind("load") & pooled.response_mw.any(axis=1)
        rating_mw = np.where(responds, pooled.column("max_mw"), rating_mw)
    least_mw = np.maximum(
        chosen.least_risk_mw(schedule, side), pooled.limit_mw[side] * pooled.is_kind("load")
    )
    allowed_mw = np.minimum(np.maximum(market.securable_mw(side), least_mw), rating_mw)
    players = schedule.players(side)
    return np.where(players.any_in_hour[:, None], allowed_mw, players.risk_mw) * (
        schedule.units > 0
    )


def fix_what_is_held_back(clearing: Clearing, schedule: Dispatch) -> dict[str, Trips]:
    """Make the real market the start of the stand-alone ones. Returns the trips that it secures."""
    pooled, problem, market = clearing.pooled, clearing.problem, clearing.dispatch()
    if not pooled.chooses_loss:
        return {side: s.given for side, s in clearing.security.items()}
    trips, n, committed = {}, schedule.units, pooled.committed
    for side in pooled.sides:
        allowed_mw, rating_mw = allowed_risk_mw(market, schedule, side), pooled.limit_mw[side]
        paid = schedule.players(side).any_in_hour[:, None]
        trips[side] = Trips.of(allowed_mw * paid, market.lost_inertia_mws)
        clearing.secure({side: trips[side]})
        held = (allowed_mw < rating_mw * (1 - _SLIGHT)) | pooled.is_kind("load")
        if (held := held & (n > 0) & problem.has_own_trip[side]).any():
            terms = [
                (-1.0, problem.table("exposure", side, 0)[held]),
                ((rating_mw * committed)[held], problem.table("units_on")[held]),
            ]
            clearing.add_rows(
                problem.at_least(terms, (n * (rating_mw * committed - allowed_mw))[held])
            )
        for first, pools in pooled.merged.items() if side == UNDER else ():
            clearing.bound_columns(
                problem.columns("output", first), 0.0, (n * allowed_mw)[:, pools].sum(axis=1)
            )
    return trips
