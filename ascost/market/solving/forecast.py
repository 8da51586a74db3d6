"""Where a large problem starts when it has no basis: what to freeze, and what to hold.

A forecast is only a start. A wrong one costs time, and cannot change the answer's cost.
"""

from dataclasses import dataclass

import numpy as np

from ascost.market.solving.minimum_times import meet_minimum_times
from ascost.market.solving.problem import NOTHING
from ascost.market.solving.program import Indices, Program
from ascost.market.solving.working_set import SAME, SHORT_HORIZON_H, Frozen, PoolHours
from ascost.scenario.profiles import Array

_LONG_H = 24  # for a pool's two minimum times together
_HIGHER_PRICES = 0.1  # by how much minimum times may raise the prices of a solve without them


@dataclass(frozen=True)
class Forecast:
    """`x` has the values of what is `frozen`, and of the `held` columns.

    Those are the commitment of pools with long minimum times, which is never frozen if they run.
    """

    x: Array
    frozen: Frozen
    held: Indices


def between(hours: PoolHours, program: Program, points: list[Array]) -> Forecast:
    """For an answer that should lie between some solutions. The first is held."""
    runs = np.any([x[hours.units] > SAME for x in points], axis=(0, 1))
    return _forecast(hours, program, points[0], hours.steady(program, points).commitment, runs)


def without_minimum_times(hours: PoolHours, program: Program, margin: Array, x: Array) -> Forecast:
    """From a solution that may break them.

    What is frozen must agree with it, with its units rounded up to keep those times, and with each
    pool's best plan at its prices.
    """
    is_long, most = len(hours.units) > SHORT_HORIZON_H, program.col_upper[hours.units]
    planned, rounded, start = x.copy(), x.copy(), x.copy()
    margin = margin + is_long * _HIGHER_PRICES * (margin + program.cost)
    planned[hours.units] = hours.best_plans(program, margin, x, beating=False)[0]
    rounded[hours.units] = units = _kept_on(hours, np.ceil(x[hours.units] - SAME), most)
    frozen = hours.steady(program, [x, planned, rounded]).commitment
    if is_long:
        frozen &= (units == 0) | (program.col_lower[hours.units] == most)
    long = _has_long_times(hours)
    nearest = _kept_on(hours, np.rint(x[hours.units]) * long, most)[:, long]
    start[hours.units[:, long]] = nearest
    start[hours.starts[1:, long]] = np.maximum(np.diff(nearest, axis=0), 0.0)
    return _forecast(hours, program, start, frozen, units.max(axis=0) > 0)


def _has_long_times(hours: PoolHours) -> np.ndarray:
    return hours.up_h + hours.off_h > _LONG_H


def _forecast(
    hours: PoolHours, program: Program, x: Array, frozen: np.ndarray, runs: np.ndarray
) -> Forecast:
    is_free = program.col_lower[hours.units] < program.col_upper[hours.units]
    long = _has_long_times(hours) & runs
    frozen = frozen & ~(is_free & long)
    held = np.append(hours.units[:, long], hours.starts[1:, long]).astype(np.int32)
    return Forecast(x, Frozen(frozen, frozen & (x[hours.units] < 0.5)), held)


def _kept_on(hours: PoolHours, whole: Array, most: Array) -> Array:
    """These units, on for long enough to keep their minimum times."""
    units, allowed = whole.astype(int), most.astype(int)
    for at in np.flatnonzero((hours.starts[-1] != NOTHING) & (np.ptp(units, axis=0) > 0)):
        times = int(hours.count[at]), int(hours.up_h[at]), int(hours.off_h[at])
        units[:, at] = meet_minimum_times(units[:, at].tolist(), allowed[:, at].tolist(), *times)
    return units.astype(float)
