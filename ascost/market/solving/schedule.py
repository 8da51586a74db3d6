"""The integer schedule: rounded from the relaxation, then searched where that is worth it."""

from dataclasses import replace
from functools import partial

import numpy as np

from ascost.columns import UNDER
from ascost.market.model.pools import PooledSystem
from ascost.market.solving.clearing import Clearing
from ascost.market.solving.losses import kept_off, secure_the_schedule
from ascost.market.solving.problem import Problem
from ascost.market.solving.rounding import committed_as, round_commitment
from ascost.market.solving.search import Schedule, Search
from ascost.market.solving.security import FINE_TOLERANCE
from ascost.market.solving.threads import side_by_side

EXACT_GAP = 1e-4
EXACT_TIME_LIMIT_S = 600.0

# Rounding is accepted when the relaxation proves it near to the least cost. Otherwise the problem
# is searched if it is small, or of middling size with a wide gap. A search stops by node count,
# never by the clock, so its result repeats.
_SMALL_INTEGERS, _GOOD_GAP = 400, 0.005
_MIDDLING_INTEGERS, _WIDE_GAP = 1000, 0.015
_SAME_COST, _NEAR_RATED = 1e-6, 0.8
_SLIGHT_GAP = 0.001
_ROUGH = 1e-3  # how nearly the nadir must hold before rounding can start
_POLISH = {"mip_rel_gap": 2e-3, "mip_max_nodes": 200}
_RESCUE = {"mip_rel_gap": 4e-3, "mip_max_nodes": 2000}


def scheduled(
    pooled: PooledSystem, exact_within_s: float | None = None
) -> tuple[Clearing, Clearing, Schedule] | None:
    """The market with no frequency limit, the schedule's relaxation and the schedule, if any.

    A thermal pool that the scheduled loss keeps off could still steer the choice among schedules
    of almost equal cost. So the choice is made again without it.
    """
    problem = Problem(pooled)
    (relaxation, rounded), free = side_by_side(
        [partial(_relaxed_and_rounded, problem), partial(unsecured_market, problem)]
    )
    best = free and relaxation and _searched(relaxation, rounded, exact_within_s)
    if not (free and relaxation and best):
        return None
    if pooled.chooses_loss and exact_within_s is None:
        idle = kept_off(best.dispatch) | (pooled.most_units == 0)
        idle = (idle & (free.dispatch().units_on == 0)).all(axis=0) & pooled.is_kind("thermal")
        if idle.any() and not idle.all() and (again := scheduled(pooled.without(idle))):
            return again[0], again[1], replace(again[2], bound=min(best.bound, again[2].bound))
    return free, relaxation, best


def unsecured_market(problem: Problem) -> Clearing | None:
    """The relaxation with no frequency limit, solved. None when even that has no solution."""
    clearing = Clearing(problem)
    return clearing if clearing.solve() else None


def schedule_relaxation(problem: Problem, tolerance: float = FINE_TOLERANCE) -> Clearing | None:
    """The relaxation of the schedule, solved. None when it cannot be made secure."""
    clearing = Clearing(problem)
    secure_the_schedule(clearing)
    return clearing if clearing.solve(tolerance) else None


def find_schedule(relaxation: Clearing, exact_within_s: float | None = None) -> Schedule | None:
    """Commit whole units, starting from a solved relaxation. None when no secure way exists.

    With `exact_within_s`, search for that long at most, until the gap is EXACT_GAP.
    """
    return _searched(relaxation, round_commitment(relaxation), exact_within_s)


def _relaxed_and_rounded(problem: Problem) -> tuple[Clearing | None, Clearing | None]:
    """The relaxation is finished while a rough copy of it is rounded."""
    if not (relaxation := schedule_relaxation(problem, _ROUGH)):
        return None, None
    rounding = partial(round_commitment, relaxation.fork())
    rounded, is_secure = side_by_side([rounding, partial(relaxation.solve_on, FINE_TOLERANCE)])
    return (relaxation, rounded) if is_secure else (None, None)


def _searched(
    relaxation: Clearing, rounded: Clearing | None, exact_within_s: float | None
) -> Schedule | None:
    best = Schedule.of(rounded, relaxation.cost) if rounded else None
    if best and relaxation.pooled.chooses_loss:
        best = _no_dearer_than_rated(relaxation, best)
    if exact_within_s is not None:
        options = {"mip_rel_gap": 0.8 * EXACT_GAP}
        return Search(relaxation, best).run(EXACT_GAP, options, exact_within_s)
    if best is None:
        return Search(relaxation, None).run(np.inf, _RESCUE)
    integers, gap = _search_size(relaxation), best.gap
    middling = integers <= _MIDDLING_INTEGERS
    if (integers <= _SMALL_INTEGERS and gap > _GOOD_GAP) or (middling and gap > _WIDE_GAP):
        best = Search(relaxation, best).run(np.inf, _POLISH) or best
    return best


def _no_dearer_than_rated(relaxation: Clearing, best: Schedule) -> Schedule:
    """Where choosing the loss saves less than rounding costs, take the rated loss's commitment.

    A large problem is spared the trial if its losses are well below the rated ones, or its cost is
    proved to be near the least.
    """
    system, to_beat = relaxation.pooled.system, best.cost - _SAME_COST * abs(best.cost)
    trips = relaxation.pooled.rated_trips()
    chosen_mw = best.dispatch.players(UNDER).trips.largest_mw.sum()
    differs = chosen_mw < _NEAR_RATED * trips[UNDER].largest_mw.sum()
    is_spared = (differs or best.gap <= _SLIGHT_GAP) and _search_size(
        relaxation
    ) > _MIDDLING_INTEGERS
    if best.bound >= to_beat or is_spared:
        return best
    floor = relaxation.fork()
    floor.secure(trips)
    if not floor.solve_once() or floor.cost >= to_beat:
        return best
    rated = replace(system, contingency=system.contingency.model_copy(update={"loss": "rated"}))
    secured = schedule_relaxation(Problem(replace(relaxation.pooled, system=rated)))
    found = secured and secured.cost < to_beat and find_schedule(secured)
    taken = found and found.cost < to_beat and committed_as(found.dispatch, relaxation)
    if taken and taken.cost < best.cost:
        return Schedule.of(taken, min(best.bound, taken.cost))
    return best


def quick_schedule(problem: Problem) -> Schedule | None:
    """A schedule if `find_schedule` would give one quickly: a large problem is not searched."""
    if not (relaxation := schedule_relaxation(problem)):
        return None
    if rounded := round_commitment(relaxation):
        return Schedule.of(rounded, relaxation.cost)
    return find_schedule(relaxation) if _search_size(relaxation) <= _SMALL_INTEGERS else None


def _search_size(relaxation: Clearing) -> float:
    """The integers of a search. Under the scheduled loss, each unit of a pool adds one."""
    pooled, count = relaxation.pooled, relaxation.pooled.column("count")
    counted = pooled.committed & (count > 1) & ~pooled.is_kind("condenser") & pooled.chooses_loss
    return len(relaxation.problem.integers) + pooled.hours * float(count @ counted)
