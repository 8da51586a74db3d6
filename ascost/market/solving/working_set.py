"""Which hours of which pools a solve needs.

In most hours a thermal pool is plainly all on or all off. Freezing those hours leaves a far smaller
problem. The checker then says whether each pool would keep to its plan at that problem's prices,
and the hours in which it would not are thawed.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pyomo.environ as pyo

from ascost.columns import UNDER
from ascost.market.checker.left_out import Commitments, best_commitment, running_profit
from ascost.market.solving.problem import NOTHING, Problem
from ascost.market.solving.program import Indices, Program
from ascost.scenario.profiles import Array

_DUAL_TOLERANCE = 1e-7  # the solver's own, for each MW and hour
SAME = 1e-9
SHORT_HORIZON_H = 48
_REACH_H, _THAW_REACH_H = 4, 2
_MINIMUM_TIMES = ("transition", "min_up_time", "min_down_time")


@dataclass(frozen=True)
class Frozen:
    """Where the units on are frozen, and where what they produce and hold is too."""

    commitment: np.ndarray
    dispatch: np.ndarray

    def without(self, other: Self) -> "Frozen":
        """These hours, less the other's. Dispatch thaws with commitment."""
        commitment = self.commitment & ~other.commitment
        return Frozen(commitment, self.dispatch & ~other.dispatch & commitment)

    def with_(self, other: Self) -> "Frozen":
        """These hours, and the other's."""
        return Frozen(self.commitment | other.commitment, self.dispatch | other.dispatch)

    def widened(self) -> "Frozen":
        """With the commitment of the hours around too."""
        return Frozen(widened(self.commitment, _THAW_REACH_H), self.dispatch)


@dataclass(frozen=True)
class Verdict:
    """How much the pools could gain at some prices, and in which hours they would do otherwise."""

    forgone: float
    wanted: Frozen | None


def widened(hours: np.ndarray, reach_h: int) -> np.ndarray:
    """These hours, and those within reach of them."""
    wide = hours.copy()
    for step in range(1, min(reach_h + 1, len(hours))):
        wide[step:] |= hours[:-step]
        wide[:-step] |= hours[step:]
    return wide


class PoolHours:
    """The variables of thermal pools and condensers, with a row per hour and a column per pool."""

    def __init__(self, problem: Problem) -> None:
        pooled, m, hours = problem.pooled, problem.model, problem.pooled.hours
        self.pools = pools = np.flatnonzero(pooled.is_kind("thermal", "condenser"))
        self.count, forms = pooled.column("count")[pools], [pooled.forms[p] for p in pools]
        offered = pooled.response_mw[pools].any(axis=0)
        names = np.array(pooled.system.services)[offered].tolist()
        self.units, self.starts, self.energy = np.full((3, hours, len(pools)), NOTHING)
        self.response = np.full((len(pooled.sides), hours, len(pools), len(names)), NOTHING)
        self.own_rows = np.zeros(len(problem.relaxation.row_lower), bool)
        time_rows = self.own_rows.copy()
        for b, members in problem.blocks:
            if members[0] not in pools:
                continue
            at = np.searchsorted(pools, members)
            self.units[:, at] = problem.at(b.units_on).T
            if b.above_minimum.ctype is pyo.Var:
                self.energy[:, at] = problem.at(b.above_minimum).T
            if b.component("starts") is not None:
                self.starts[1:, at] = problem.at(b.starts).T
            held = problem.at(b.response).reshape(len(at), len(m.sides), len(b.services), hours)
            for own, name in enumerate(b.services):
                self.response[..., names.index(name)][:, :, at] = held[:, :, own].transpose(1, 2, 0)
            for rows in b.component_objects(pyo.Constraint):
                self.own_rows[problem.at(rows)] = True
                time_rows[problem.at(rows)] = rows.local_name in _MINIMUM_TIMES
        self._dispatch = np.array(
            [
                self.energy,
                *np.moveaxis(self.response, 3, 1).reshape(
                    len(names) * len(m.sides), *self.units.shape
                ),
            ]
        )
        self.minimum_time_rows = np.flatnonzero(time_rows)
        self._span_mw = np.maximum(pooled.limit_mw[UNDER] - pooled.column("min_mw"), 0.0)[:, pools]
        self._capacity_mw = pooled.response_mw[pools][:, offered]
        self.up_h = np.array([form.min_up_h for form in forms], int)
        self.off_h = np.array([form.min_off_h for form in forms], int)
        self._start_cost = pooled.column("start_cost")[pools]
        self._slight = _DUAL_TOLERANCE * pooled.column("capacity_mw")[pools]
        self._market_rows = np.flatnonzero(~self.own_rows)
        self._market = problem.relaxation.matrix[self._market_rows].T

    def none(self) -> Frozen:
        """Nothing frozen."""
        return Frozen(*np.zeros((2, *self.units.shape), bool))

    def fixed(self, program: Program) -> Frozen:
        """The hours in which bounds fix a pool's units."""
        least, most = program.col_lower[self.units], program.col_upper[self.units]
        return Frozen(least == most, most == 0)

    def steady(self, program: Program, points: list[Array]) -> Frozen:
        """The hours in which a pool is all on, or all off, at each point and for hours around.

        Given several points, dispatch is frozen too where they agree on it.
        """
        units = np.array([x[self.units] for x in points])
        off, on = units.max(axis=0) <= SAME, units.min(axis=0) >= self.count - SAME
        if len(off) > SHORT_HORIZON_H:  # where a change may come sooner or later too
            steady = ~widened(~off, _REACH_H) | ~widened(~on, _REACH_H)
        else:
            steady = ~widened(~(off | on), 1)
        steady |= self.fixed(program).commitment
        settled = off
        if len(points) > 1:
            differs = np.append(np.ptp(points, axis=0) > SAME, False)
            settled = off | ~differs[self._dispatch].any(axis=0)
        return Frozen(steady, steady & settled)

    def columns(self, frozen: Frozen, x: Array) -> tuple[np.ndarray, Array]:
        """The frozen columns, and the point with exactly the values at which they are frozen."""
        x, mask = np.append(x, 0.0), np.zeros(len(x) + 1, bool)
        units = np.where(frozen.commitment, np.rint(x[self.units]), np.nan)
        x[self.units[frozen.commitment]] = units[frozen.commitment]
        starts = np.where((units[1:] == 0) | (units[:-1] == self.count), 0, np.diff(units, axis=0))
        known = ~np.isnan(starts)
        x[self.starts[1:][known]] = np.maximum(starts[known], 0.0)
        x[self._dispatch[:, frozen.dispatch & (units == 0)]] = 0.0
        for columns in (
            self.units[frozen.commitment],
            self.starts[1:][known],
            self._dispatch[:, frozen.dispatch],
        ):
            mask[columns] = True
        return mask[:-1], x[:-1]

    def holding(self, columns: Indices, width: int) -> Frozen:
        """The hours that have any of these columns."""
        mask = np.zeros(width + 1, bool)
        mask[columns] = True
        return Frozen(mask[self.units], mask[self._dispatch].any(axis=0))

    def best_plans(
        self, program: Program, margin: Array, x: Array, beating: bool = True
    ) -> tuple[Array, Array, Array]:
        """Each pool's best units on, what it gains by them, and by a better dispatch in each hour.

        `margin` is what each variable earns from the market's rows, less its cost. With `beating`,
        a pool keeps its plan at `x` unless another is better.
        """
        margin, x = np.append(margin, 0.0), np.append(x, 0.0)
        lower, upper, units = (
            program.col_lower[self.units],
            program.col_upper[self.units],
            x[self.units],
        )
        running = running_profit(
            margin[self.energy], self._span_mw, self._capacity_mw, margin[self.response]
        )
        by_dispatch = running * units - (margin[self._dispatch] * x[self._dispatch]).sum(axis=0)
        hourly = running + margin[self.units]
        earned = (hourly * units + margin[self.starts] * x[self.starts]).sum(axis=0)
        limits = Commitments(
            lower >= self.count, upper > 0, self.up_h, self.off_h, self._start_cost
        )
        is_fixed = (lower == upper).all(axis=0)
        enough = np.where(
            is_fixed, np.inf, earned + self._slight * len(units) if beating else -np.inf
        )
        best, on = best_commitment(hourly, limits, enough / self.count)
        better = best * self.count > enough
        gain = np.where(is_fixed, 0.0, np.maximum(best * self.count - earned, 0.0))
        return np.where(better, on * self.count, units), gain, np.maximum(by_dispatch, 0.0)

    def margin(self, program: Program, duals: Array, added: Array) -> Array:
        """What each variable earns at these duals, less its cost. `added` is from added rows."""
        return self._market @ duals[self._market_rows] + added - program.cost

    def verdict(self, frozen: Frozen, program: Program, margin: Array, x: Array) -> Verdict:
        """Whether the frozen hours are what each pool would choose."""
        plans, gain, by_dispatch = self.best_plans(program, margin, x)
        commitment = frozen.commitment & (np.abs(plans - x[self.units]) > 0.5)
        dispatch = frozen.dispatch & (by_dispatch > self._slight)
        has_frozen = frozen.commitment.any(axis=0)
        forgone = float((gain + by_dispatch.sum(axis=0))[has_frozen].sum())
        if not (commitment.any() or dispatch.any()):
            return Verdict(forgone, None)
        return Verdict(forgone, Frozen(commitment, dispatch).widened())
