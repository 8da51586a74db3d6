"""The frequency limits on one side of the market, as the rows that a solve has needed so far."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ascost.columns import UNDER
from ascost.market.model import curtailment, frequency
from ascost.market.model.frequency import ROCOF_S, STEADY_S, Support
from ascost.market.model.trips import Trips
from ascost.market.model.unit_commitment import first_instants_s
from ascost.market.solving.chosen import ChosenTrips
from ascost.market.solving.problem import Problem
from ascost.market.solving.program import Indices, Rows
from ascost.scenario.profiles import Array

# How far a row of (29) may be missed, as a part of the energy lost by its instant. Prices are good
# to about the square root of this, so the real market is solved to the finer one.
TOLERANCE, FINE_TOLERANCE = 1e-6, 1e-8

LIMITS = ("rocof", "nadir", "quasi_steady_state")

LARGEST = -1
"""The trip of the model's `loss`. Any other is a column of the chosen trips."""
WITHIN_LOSS = -1.0
"""In place of an instant, for a row that keeps a chosen trip's risk within `loss`."""

_FLOOR = 2e-7  # just above the solver's own tolerance
_FEW_HOURS, _WORST_HOURS, _FAN = 24, 16, 14
_AHEAD, _WELL_SHORT = 2.7, 30
_NEAR_WORST = 0.5


@dataclass(frozen=True)
class Marks:
    """Which hour, trip and instant each of some rows is for."""

    hours: Indices
    trips: Indices
    instants_s: Array

    def __getitem__(self, index: np.ndarray) -> "Marks":
        return Marks(self.hours[index], self.trips[index], self.instants_s[index])

    def __len__(self) -> int:
        return len(self.hours)

    @classmethod
    def of(cls, hours: Indices, trips: Indices | int, instants_s: Array | float) -> Self:
        """Marks from arrays or single values."""
        return cls(*np.broadcast_arrays(hours, trips, np.asarray(instants_s, float)))

    @classmethod
    def joined(cls, parts: Collection["Marks"]) -> Self:
        """Several sets of marks as one."""
        return cls(
            *(np.concatenate([getattr(p, name) for p in parts]) for name in cls.__annotations__)
        )

    @property
    def limits(self) -> dict[str, np.ndarray]:
        """Which rows are of each limit."""
        at = self.instants_s
        return dict(
            zip(LIMITS, (at == ROCOF_S, (at > 0) & (at < STEADY_S), at == STEADY_S), strict=True)
        )


@dataclass(frozen=True)
class Security:
    """`given` trips are secured through `loss`, which is at least the risk of each `chosen` one.

    A chosen trip that takes inertia with it gets rows of its own. `rows` are the places of `marks`.
    """

    problem: Problem
    side: str
    given: Trips
    rows: Indices
    marks: Marks
    chosen: ChosenTrips | None = None
    enforced: Collection[str] = field(default=LIMITS)

    @classmethod
    def of(cls, problem: Problem, side: str) -> Self:
        """The model's own rows, with nothing to secure."""
        s, hours = problem.model.security[side], problem.pooled.hours
        instants_s = np.array([ROCOF_S, *first_instants_s(problem.pooled.sides[side]), STEADY_S])
        rows = np.concatenate([problem.at(s.component(limit)) for limit in LIMITS])
        marks = Marks.of(
            np.tile(np.arange(hours), len(instants_s)), LARGEST, instants_s.repeat(hours)
        )
        return cls(problem, side, Trips.none(hours), rows, marks)

    def with_rows(self, rows: Indices, marks: Marks) -> Self:
        """With more rows."""
        return replace(
            self, rows=np.append(self.rows, rows), marks=Marks.joined([self.marks, marks])
        )

    def without(self, gone: np.ndarray) -> Self:
        """Without some of its rows."""
        return replace(self, rows=self.rows[~gone], marks=self.marks[~gone])

    def weights(self, marks: Marks) -> tuple[Support, Array]:
        """The weights of the support and of the loss in these rows of the limits."""
        return frequency.weights(marks.instants_s, self.problem.pooled.sides[self.side])

    def lower_bounds(self, marks: Marks) -> Array:
        """What the worst given trip needs beyond the loss's own term, less what demand gives."""
        system, (weights, per_mw) = self.problem.pooled.system, self.weights(marks)
        free = weights.inertia * system.demand_inertia_mws[marks.hours]
        free += weights.damping * system.damping_mw_per_hz[marks.hours]
        smaller_mw = (self.given.loss_mw - self.given.largest_mw[:, None])[marks.hours]
        lost = weights.inertia[:, None] * self.given.inertia_mws[marks.hours]
        return (per_mw[:, None] * smaller_mw + lost).max(axis=1) * (marks.trips == LARGEST) - free

    def constraints(self, marks: Marks) -> Rows:
        """The model's `rocof` or `nadir` for more instants and trips, or rows that bound `loss`."""
        inertia, response, loss = (table[marks.hours] for table in self.problem.totals(self.side))
        is_limit, largest = marks.instants_s != WITHIN_LOSS, marks.trips == LARGEST
        limit = replace(marks, instants_s=np.maximum(marks.instants_s, 0.0))
        (weights, per_mw), lower = self.weights(limit), self.lower_bounds(limit) * is_limit
        terms = [
            (weights.inertia * is_limit, inertia),
            (np.where(is_limit, -per_mw * largest, 1), loss),
        ]
        terms += zip(weights.response.T, response.T, strict=True)
        if self.chosen is not None and not largest.all():
            risk, lost = np.where(is_limit, -per_mw, -1.0) * ~largest, -terms[0][0] * ~largest
            own, constant = self.chosen.terms((marks.hours, marks.trips), risk, lost)
            terms, lower = terms + own, lower - constant
        return self.problem.at_least(terms, lower)

    def missed(self, readings: Array, duals: Array | None, tolerance: float) -> Marks | None:
        """The tightest rows that a point misses by more than a part of the loss's own term.

        If there are any, another solve must be made anyway, so those of TOLERANCE come too.
        """
        enough, tolerance = tolerance, min(tolerance, TOLERANCE)
        support = self.problem.support(self.side, readings)
        loss_mw = readings[self.problem.totals(self.side)[2]]
        given_mw = self.given.loss_mw + (loss_mw - self.given.largest_mw)[:, None]
        left = support[:, None].without(self.given.inertia_mws)
        miss, instants_s, ahead_s = self._nadir_miss(left, given_mw, tolerance)
        hours = np.flatnonzero(miss.any(axis=1))
        worst = hours, miss[hours].argmax(axis=1)
        found = [(Marks.of(hours, LARGEST, instants_s[worst]), miss[worst], ahead_s[worst])]
        others: list[Marks] = []
        if self.chosen is not None:
            risk_mw, inertia_mws = self.chosen.at(readings)
            largest_mw = np.maximum(risk_mw.max(axis=1, initial=0.0), loss_mw)[:, None]
            above = risk_mw > loss_mw[:, None] * (1 + 1e-9) + _FLOOR
            hours, trips = np.nonzero(above & (risk_mw >= _NEAR_WORST * largest_mw))
            others.append(Marks.of(hours, trips, WITHIN_LOSS))
            settled = loss_mw[:, None] >= _NEAR_WORST * largest_mw
            hours, trips = np.nonzero((inertia_mws > 0) & settled)
            left = support[hours].without(inertia_mws[hours, trips])
            risk_mw, limits = risk_mw[hours, trips], self.problem.pooled.sides[self.side]
            short = risk_mw * frequency.inertia_per_mw(limits) - left.inertia
            fast = short > _FLOOR + 1e-9 * np.abs(left.inertia)
            others.append(Marks.of(hours[fast], trips[fast], ROCOF_S))
            miss, instants_s, ahead_s = self._nadir_miss(left, risk_mw, tolerance)
            missed = miss > 0
            found.append((Marks(hours, trips, instants_s)[missed], miss[missed], ahead_s[missed]))
        marks = Marks.joined([f[0] for f in found])
        miss, ahead_s = (np.concatenate([f[part] for f in found]) for part in (1, 2))
        is_short = miss.max(initial=0.0) > enough or sum(map(len, others))
        if len(marks) and is_short and "nadir" in self.enforced:
            others.append(replace(marks, instants_s=ahead_s))
            others += self._around(marks, miss, duals, tolerance)
        return Marks.joined(others) if sum(map(len, others)) else None

    def _nadir_miss(self, left: Support, loss_mw: Array, tolerance: float) -> tuple[Array, ...]:
        """By what part the tightest row of (29) is missed, or 0; its instant; and the one to add.

        Buying what is missed brings the nadir forward. So the row to add is a little ahead, unless
        a steep ramp leaves that one much less missed.
        """
        limits = self.problem.pooled.sides[self.side]

        def short_at(instant_s: Array) -> Array:
            return instant_s * loss_mw - left.worth(frequency.weights(instant_s, limits)[0])

        instant_s = frequency.tightest_instant_s(left, loss_mw, limits)
        lost_mws, short_mws = instant_s * loss_mw, short_at(instant_s)
        missed = (short_mws > np.maximum(tolerance * lost_mws, _FLOOR)) & (loss_mw > 0)
        miss = np.where(missed, short_mws / np.maximum(lost_mws, _FLOOR), 0.0)
        if not missed.any():
            return miss, instant_s, instant_s
        ahead_s = instant_s * (1 - np.minimum(_AHEAD * miss, 0.3 * np.minimum(miss, 1.0) ** 0.5))
        return miss, instant_s, np.where(short_at(ahead_s) > short_mws / 2, ahead_s, instant_s)

    def _around(
        self, marks: Marks, miss: Array, duals: Array | None, tolerance: float
    ) -> Iterator[Marks]:
        """More rows near those, which are likely to end the search sooner."""
        last_s = frequency.last_instant_s(self.problem.pooled.sides[self.side])

        def spread(near: Marks, part: Array | float, count: int) -> Marks:
            instants_s = near.instants_s * (1 + np.linspace(-1, 1, count)[:, None] * part)
            tiled = np.tile(near.hours, count), np.tile(near.trips, count)
            return Marks(*tiled, np.minimum(instants_s.ravel(), last_s))

        # A solve costs much the same however few rows are new, so the worst few hours get many.
        worst = np.full(len(marks), len(marks) <= _FEW_HOURS)
        worst[np.argsort(-miss, kind="stable")[:_WORST_HOURS]] = True
        worst &= (miss > _WELL_SHORT * tolerance) | (len(marks) <= _FEW_HOURS)
        if worst.any():  # over the stretch in which a miss of this size can put the true instant
            yield spread(marks[worst], min(2 * miss.max() ** 0.5, 0.9), _FAN)
        if duals is not None:
            # Rows this far either side of an instant meet the tolerance at it.
            priced, between = self._priced_instants(marks, duals)
            yield spread(priced[between & ~worst], tolerance**0.5, 2)
            yield spread(priced[between & worst], 1.5 * (_FAN - 1) * tolerance**0.5, _FAN)

    def _priced_instants(self, missed: Marks, duals: Array) -> tuple[Marks, np.ndarray]:
        """These trips at the instants that their prices imply, and which sit between two rows.

        The tightest row only halves such a trip's error in each round. But where offers set the
        prices, their ratio fixes the instant, and two rows close around it end the search at once.
        """
        dual, hours = duals[self.rows], self.problem.pooled.hours
        binds = (dual > 0) & self.marks.limits["nadir"]
        binding, dual = self.marks[binds], dual[binds]
        key, wanted = ((m.trips - LARGEST) * hours + m.hours for m in (binding, missed))
        rows, weight, squares = (
            np.bincount(key, values, wanted.max() + 1)[wanted]
            for values in (None, dual, dual * binding.instants_s**2)
        )
        return replace(missed, instants_s=np.sqrt(squares / np.maximum(weight, 1e-300))), rows > 1

    def missed_by_farms(self, readings: Array) -> Iterator[Rows]:
        """Rows that keep the least risk of merged renewables' largest farm within `loss`."""
        if self.chosen is None or self.side != UNDER:
            return
        problem, loss = self.problem, self.problem.totals(UNDER)[2]
        for first, pools in problem.pooled.merged.items():
            output = problem.table("output")[:, first]
            level_mw, farms, smaller_mw = curtailment.level_line(
                problem.pooled, pools, readings[output]
            )
            if (above := level_mw > readings[loss] * (1 + 1e-9) + _FLOOR).any():
                terms = [(farms[above], loss[above]), (-1.0, output[above])]
                yield problem.at_least(terms, -smaller_mw[above])
