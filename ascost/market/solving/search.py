"""Branch and bound for a schedule, over the rows of the limits found so far."""

import time
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ascost.errors import SolveError
from ascost.market.model import frequency
from ascost.market.model.dispatch import Dispatch
from ascost.market.solving.chosen import ChosenTrips
from ascost.market.solving.clearing import Clearing
from ascost.market.solving.highs import solve_integer
from ascost.market.solving.losses import secure_the_schedule
from ascost.market.solving.problem import NOTHING, Problem
from ascost.market.solving.program import Indices
from ascost.market.solving.rounding import add_schedule_rows, commitment, whole_point
from ascost.market.solving.security import LARGEST, WITHIN_LOSS, Marks
from ascost.scenario.profiles import Array

_MOST_SEARCHES, _MOST_POLISHES = 25, 4
_NEAR = np.array([0.8, 0.9, 0.96, 1.04, 1.1, 1.2])
_WIDE = np.array([0.5, 0.7, 0.85, 1.0, 1.15, 1.35, 1.7])


@dataclass(frozen=True)
class Schedule:
    """A secure dispatch of whole units, and a lower bound on the cost of any other."""

    dispatch: Dispatch
    cost: float
    bound: float
    time_limit_reached: bool = False

    @classmethod
    def of(cls, clearing: Clearing, bound: float) -> Self:
        """The solution of a clearing whose integers are whole."""
        dispatch = clearing.problem.dispatch(whole_point(clearing))
        most_mw = dispatch.least_largest_risk_mw() if clearing.pooled.chooses_loss else None
        return cls(dispatch.with_curtailment_shared(most_mw), clearing.cost, bound)

    @property
    def gap(self) -> float:
        """How far above the least cost it may be."""
        return (self.cost - self.bound) / max(abs(self.cost), 1e-9)


class Search:
    """Rows that are left out only lower its bound, so the bound is valid.

    Its answer may miss a row that is not there yet, so it is solved again with its integers fixed.
    """

    def __init__(self, relaxation: Clearing, best: Schedule | None) -> None:
        self.best, self.bound = best, relaxation.cost
        self._near = best.dispatch if best else relaxation.dispatch()
        if relaxation.pooled.chooses_loss:
            self.clearing = Clearing(Problem(relaxation.pooled, exact_risk=True))
            secure_the_schedule(self.clearing)
        else:
            self.clearing = relaxation.fork()
            self.clearing.thaw()
        add_schedule_rows(self.clearing)
        self.integers, program = self.clearing.problem.integers, self.clearing.solver.program
        self.free = program.col_lower[self.integers], program.col_upper[self.integers]

    def run(self, gap: float, options: dict[str, Any], seconds: float = np.inf) -> Schedule | None:
        """Search until an answer holds with every row, and the best is within `gap`."""
        deadline, clearing = time.monotonic() + seconds, self.clearing
        if not clearing.solve() and self.best is None:
            return None
        self._add_likely_rows()
        only_polishing = self.best is not None and gap == np.inf
        for _ in range(_MOST_POLISHES if only_polishing else _MOST_SEARCHES):
            clearing.solver.bound_columns(self.integers, *self.free)
            left_s = max(deadline - time.monotonic(), 0.0)
            program = clearing.solver.without_dropped_rows()
            program = replace(program, cost=clearing.problem.relaxation.cost)  # with no tie-break
            found = solve_integer(
                program, self.integers, self._start(), time_limit=left_s, **options
            )
            if found.infeasible and self.best is None:
                return None
            if found.x is None:
                break
            self.bound = max(self.bound, found.bound)
            holds = self._settle(found.x, options["mip_rel_gap"])
            if best := self.best:
                self.best = best = replace(best, bound=min(self.bound, best.cost))
                if holds and best.gap <= gap:
                    break
            if found.out_of_time:
                break
        if self.best is None:
            raise SolveError(
                "The search for a schedule of whole units reached its limit without finding one, "
                "or proving that there is none. Try --exact, or a shorter horizon."
            )
        stopped = self.best.gap > gap and time.monotonic() >= deadline
        return replace(self.best, time_limit_reached=stopped)

    def _start(self) -> tuple[Indices, Array] | None:
        """The best schedule's commitment, which HiGHS completes."""
        if self.best is None:
            return None
        columns, values = [np.zeros(0, int)], [np.zeros(0)]
        for pool, choice in commitment(self.best.dispatch).items():
            columns += [self.clearing.problem.columns(name, pool) for name in choice]
            values += choice.values()
        return np.concatenate(columns), np.concatenate(values)

    def _settle(self, x: Array, slack: float) -> bool:
        """Dispatch a search's commitment with every row. False if that costs it much, or fails."""
        clearing, whole = self.clearing, np.rint(x[self.integers])
        clearing.add_missed_rows(x)
        clearing.solver.bound_columns(self.integers, whole, whole)
        if not clearing.solve():
            return False
        if self.best is None or clearing.cost < self.best.cost:
            self.best = Schedule.of(clearing, self.bound)
        hoped = clearing.problem.cost(x)
        return self.best.cost - hoped <= slack * abs(hoped)

    def _add_likely_rows(self) -> None:
        """Rows either side of each hour's nadir, so that the search seldom strays past a limit."""
        clearing, near = self.clearing, self._near
        for side, s in list(clearing.security.items()):
            limits, hours = clearing.pooled.sides[side], np.arange(clearing.pooled.hours)
            trips = near.players(side).trips if s.chosen else s.given
            left = near.support(side).without(trips.inertia_mws[:, 0])
            instant_s = frequency.tightest_instant_s(left, trips.largest_mw, limits)
            near_s = instant_s * (_WIDE if s.chosen else _NEAR)[:, None]
            near_s = np.minimum(near_s, frequency.last_instant_s(limits))
            marks = [Marks.of(hours, LARGEST, instants_s) for instants_s in near_s]
            if s.chosen is not None:
                marks += self._rows_for_each_trip(s.chosen, near_s)
            clearing.add_limit_rows(side, Marks.joined(marks))

    def _rows_for_each_trip(self, chosen: ChosenTrips, instants_s: Array) -> list[Marks]:
        hours, trips = np.nonzero(chosen.exposure != NOTHING)
        pools = trips % len(self.clearing.pooled.pools)
        heavy = self.clearing.pooled.lost_inertia_mws()[hours, pools] > 0
        own = (
            Marks.of(hours, trips, at)[heavy] for at in (*instants_s[:, hours], frequency.ROCOF_S)
        )
        return [Marks.of(hours, trips, WITHIN_LOSS), *own]
