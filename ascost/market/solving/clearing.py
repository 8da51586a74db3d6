"""Clearing a relaxed market: a linear program that grows until it has all that binds.

It gains rows of the limits until every trip is secure, and frozen pools until none of the others
would do otherwise at its prices.
"""

import copy
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ascost.errors import SolveError
from ascost.market.model.dispatch import Dispatch
from ascost.market.model.trips import Trips
from ascost.market.solving import forecast
from ascost.market.solving.chosen import ChosenTrips
from ascost.market.solving.highs import ANY_STEPS, TooFarError
from ascost.market.solving.partial import PartialSolver
from ascost.market.solving.problem import Problem
from ascost.market.solving.program import Indices, Rows
from ascost.market.solving.security import LARGEST, TOLERANCE, Marks, Security
from ascost.market.solving.working_set import SHORT_HORIZON_H, Frozen, PoolHours
from ascost.scenario.profiles import Array

_MOST_ROUNDS, _MOST_CONFLICTS = 300, 6
_ROUGH, _FAR = 1e-3, 0.2
_LARGE_ROWS = 15_000
_NEAR_STEPS = 2500  # where steps are dear, a solve that needs more than these starts afresh


class Clearing:
    """One system's relaxation. It starts with nothing to secure."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.pooled, self._hours = problem, problem.pooled, PoolHours(problem)
        self.solver = PartialSolver(problem.relaxation, self._hours.own_rows, self.is_tied)
        self.security = {side: Security.of(problem, side) for side in self.pooled.sides}
        self.near_steps = _NEAR_STEPS if self.is_tied else ANY_STEPS
        self.forgone = 0.0
        """What pools with frozen hours could still gain at the last solution's prices."""
        self._frozen, self._farm_rows = self._hours.none(), np.zeros(0, int)
        self._bracket: list[Array] = []

    def fork(self, keep_basis: bool = True) -> Self:
        """A copy to change without disturbing this one."""
        twin = copy.copy(self)
        twin.solver, twin.security = self.solver.fork(keep_basis), dict(self.security)
        return twin

    @property
    def is_large(self) -> bool:
        """Whether a solve from nothing is worth a forecast of which hours can be frozen."""
        return len(self.problem.relaxation.row_lower) > _LARGE_ROWS and not self.problem.exact_risk

    @property
    def is_tied(self) -> bool:
        """Whether it is large, and long enough for a step far from the last basis to be dear."""
        return self.is_large and self.pooled.hours > SHORT_HORIZON_H

    def far_mwh(self, side: str) -> float:
        """A loss this far from the given one is solved faster from nothing than from here."""
        return _FAR * self.security[side].given.largest_mw.sum() if self.is_tied else np.inf

    @property
    def cost(self) -> float:
        """(1) in the last solution."""
        return self.problem.cost(self.solver.x)

    def dispatch(self) -> Dispatch:
        """The last solution's quantities."""
        return self.problem.dispatch(self.solver.x)

    def secure(self, trips: Mapping[str, Trips]) -> None:
        """Secure these trips, in place of any others on their sides."""
        for side, given in trips.items():
            if self.security[side].chosen is not None:
                self.drop_chosen_rows(side)
            before = self.security[side].given
            self.security[side] = s = replace(self.security[side], given=given, chosen=None)
            self.bound_loss(side, given.largest_mw, given.largest_mw)
            if given.inertia_mws.any() or before.inertia_mws.any():
                self.solver.bound_rows(s.rows, s.lower_bounds(s.marks))

    def choose(self, side: str, chosen: ChosenTrips) -> None:
        """Secure trips that are the solver's choice. Rows for earlier ones stay."""
        self.security[side] = replace(self.security[side], chosen=chosen)

    def drop_chosen_rows(self, side: str, stale: np.ndarray | None = None) -> None:
        """Drop the rows of some of the chosen trips, by default of all."""
        s = self.security[side]
        gone, farms = s.marks.trips != LARGEST, self._farm_rows[:0]
        if stale is None:
            farms, self._farm_rows = self._farm_rows, farms
        else:
            gone &= stale[s.marks.hours, s.marks.trips]
        self.security[side] = s.without(gone)
        if gone.any() or len(farms):
            self.solver.drop(np.append(s.rows[gone], farms))

    def enforce_only(self, limits: Collection[tuple[str, str]]) -> None:
        """Lift all limits but these, each named with its side."""
        for side, s in self.security.items():
            enforced = [limit for its_side, limit in limits if its_side == side]
            gone = ~np.any(
                [rows & (limit in enforced) for limit, rows in s.marks.limits.items()], 0
            )
            self.security[side] = replace(s.without(gone), enforced=enforced)
            self.solver.drop(s.rows[gone])

    def bound_loss(self, side: str, lower_mw: ArrayLike, upper_mw: ArrayLike) -> None:
        """(27)."""
        loss = self.problem.at(self.problem.model.security[side].loss)
        self.solver.bound_columns(loss, lower_mw, upper_mw)

    def bound_columns(self, columns: Indices, lower: Array | float, upper: Array | float) -> None:
        """Set some variables' bounds. A frozen one that is beyond them thaws, with all the rest."""
        x = self.solver.x[columns]
        if (self.solver.frozen[columns] & ((x < lower) | (x > upper))).any():
            self._freeze(self._frozen.without(self._hours.holding(columns, len(self.solver.x))))
        self.solver.bound_columns(columns, lower, upper)

    def add_rows(self, rows: Rows) -> Indices:
        """Add rows."""
        return self.solver.add_rows(rows)

    def add_limit_rows(self, side: str, marks: Marks) -> None:
        """Add rows of the limits for more instants or trips."""
        s = self.security[side]
        self.security[side] = s.with_rows(self.add_rows(s.constraints(marks)), marks)

    def focus(self, *others: Array) -> None:
        """Freeze the hours in which pools plainly do the same, here and at some other points.

        Later solves are expected to lie between them.
        """
        points = [self.solver.x, *others]
        self._bracket = points if others and self.is_tied else []
        self._freeze(self._hours.steady(self.solver.program, points))

    def freeze_what_is_fixed(self) -> None:
        """After a solve, freeze too the commitment that bounds leave no choice about."""
        self._freeze(self._frozen.with_(self._hours.fixed(self.solver.program)))

    def thaw(self) -> bool:
        """Freeze nothing. False if nothing was frozen."""
        if was_frozen := bool(self._frozen.commitment.any()):
            self._freeze(self._hours.none())
        return was_frozen

    def _freeze(self, frozen: Frozen) -> None:
        self._frozen = frozen
        self.solver.freeze(*self._hours.columns(frozen, self.solver.x))

    def _margin(self) -> Array:
        solver = self.solver
        return self._hours.margin(solver.program, solver.duals, solver.from_added_rows())

    def drop_slack_rows(self) -> None:
        """Drop the added rows of the nadir that have no price."""
        for side, s in self.security.items():
            slack = (
                (s.rows >= len(self.problem.relaxation.row_lower))
                & (self.solver.duals[s.rows] == 0)
                & s.marks.limits["nadir"]
            )
            self.security[side] = s.without(slack)
            self.solver.drop(s.rows[slack])

    def solve(self, tolerance: float = TOLERANCE) -> bool:
        """Clear the market. False when it cannot be made secure."""
        for _ in range(_MOST_ROUNDS):
            if not self.solve_once():
                return False
            if not self.grow(tolerance):
                return True
        raise SolveError(
            "The nadir limit did not converge: the system's numbers are too far apart."
        )

    def solve_on(self, tolerance: float) -> bool:
        """The same from a solution that is still optimal, with no solve if it is near enough."""
        return not self.grow(tolerance) or self.solve(tolerance)

    def solve_once(self) -> bool:
        """Solve with the rows so far. False when even they cannot be met."""
        solver = self.solver
        if solver.has_basis or not self.is_large:
            with suppress(TooFarError):
                if (found := self._thaw_until_solved(self.near_steps)) is not None:
                    return found
        if self.is_large:
            if not (start := self._forecast()):
                return False
            self._start_from(start)
            if (found := self._thaw_until_solved(ANY_STEPS, self.is_tied)) is not None:
                return found
        self.thaw()
        solver.unload(keep_basis=not self.is_large)
        return solver.solve()

    def _thaw_until_solved(self, most_steps: int, is_far: bool = False) -> bool | None:
        """Solve, and thaw the hours that stand in the way. None if a few rounds do not do."""
        for _ in range(_MOST_CONFLICTS):
            if self.solver.solve(most_steps, is_far):
                return True
            if not self._frozen.commitment.any():
                return False
            if not len(columns := self.solver.frozen_in_conflict()):
                break
            self._freeze(
                self._frozen.without(self._hours.holding(columns, len(self.solver.x)).widened())
            )
        return None

    def _forecast(self) -> forecast.Forecast | None:
        """With nothing to go by, solve without minimum times, which is far faster."""
        solver, hours = self.solver, self._hours
        if self._bracket:
            return forecast.between(hours, solver.program, self._bracket)
        self.thaw()
        solver.unload(keep_basis=False)
        solver.skip(hours.minimum_time_rows)
        while (found := solver.solve()) and self.add_missed_rows(
            solver.x, solver.duals, _ROUGH / 10
        ):
            pass
        solver.skip(np.zeros(0, int))
        if not found:
            return None
        return forecast.without_minimum_times(hours, solver.program, self._margin(), solver.x)

    def _start_from(self, start: forecast.Forecast) -> None:
        """Freeze as forecast, and take most steps with the pools of long minimum times held.

        Free, they tie the hours together, which makes each step several times dearer.
        """
        solver = self.solver
        solver.x = start.x
        self._freeze(start.frozen)
        held = start.held[~solver.frozen[start.held] & self.is_tied]
        if self._bracket or len(held):
            solver.unload(keep_basis=False)
        if len(held):
            lower, upper = solver.program.col_lower[held], solver.program.col_upper[held]
            solver.bound_columns(held, *[np.clip(start.x[held], lower, upper)] * 2)
            if solver.solve() and self.add_missed_rows(solver.x, solver.duals, _ROUGH):
                solver.solve(is_far=True)
            solver.bound_columns(held, lower, upper)

    def grow(self, tolerance: float = TOLERANCE) -> bool:
        """Add the rows that the last solution misses, or the hours that it lacks. False if none."""
        solver, self.forgone = self.solver, 0.0
        if self._frozen.commitment.any():
            # Thawing leaves the solution feasible, and new rows do not: so one of them at a time.
            if self.is_large and self.add_missed_rows(solver.x, solver.duals, _ROUGH):
                return True
            if not self.is_large and self.add_missed_rows(solver.x, solver.duals, tolerance):
                return True
            verdict = self._hours.verdict(self._frozen, solver.program, self._margin(), solver.x)
            self.forgone = verdict.forgone
            if verdict.wanted:
                self._freeze(self._frozen.without(verdict.wanted))
                return True
            if not self.is_large:
                return False
        return self.add_missed_rows(solver.x, solver.duals, tolerance)

    def add_missed_rows(
        self, x: Array, duals: Array | None = None, tolerance: float = TOLERANCE
    ) -> bool:
        """Add the tightest row of each limit that a point misses. False if it misses none."""
        added, readings = False, self.problem.read(x)
        for side, s in list(self.security.items()):
            if (marks := s.missed(readings, duals, tolerance)) is not None:
                self.add_limit_rows(side, marks)
                added = True
            for rows in s.missed_by_farms(readings):
                self._farm_rows, added = np.append(self._farm_rows, self.add_rows(rows)), True
        return added
