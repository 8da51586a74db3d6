"""From the relaxation to whole units: round one pool, let the others adjust, and repeat."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ascost.inputs.profiles import Array
from ascost.market.clearing import Clearing
from ascost.market.program import Indices

_WHOLE = 1e-7
_IDLE_MW = 1e-7


@dataclass(frozen=True, eq=False)
class _Step:
    """Columns that must be whole, and how to choose them. None means they need no choice yet."""

    columns: Indices
    rounded: Callable[[Clearing, int], Array | None]
    plant: int


def round_commitment(clearing: Clearing) -> bool:
    """Fix a solved relaxation's integers and solve again. False if that leads to a dead end."""
    steps = _steps(clearing)
    settled = True
    while True:
        choices = ((step, step.rounded(clearing, step.plant)) for step in steps)
        step, whole = next(((s, w) for s, w in choices if w is not None), (None, None))
        if step is not None and whole is not None:
            clearing.solver.bound_columns(step.columns, whole, whole)
            steps.remove(step)
        elif settled:
            return True
        if not clearing.solver.solve():
            return False
        settled = not clearing.add_missed_rows(clearing.solver.x, clearing.solver.duals())


def _steps(clearing: Clearing) -> list[_Step]:
    """The largest units first, so that smaller ones can make up the difference."""
    pooled, steps = clearing.pooled, []
    sizes = [-pooled.pools[pool].max_mw for pool in pooled.plants]
    for plant in np.argsort(sizes, kind="stable").tolist():
        b, form = clearing.model.plants[plant], pooled.forms[pooled.plants[plant]]
        if form.kind != "storage":
            steps.append(_Step(clearing.at(b.units_on), _units_on, plant))
        elif form.committed:
            columns = np.append(clearing.at(b.units_charging), clearing.at(b.units_discharging))
            steps.append(_Step(columns, _units_in_each_mode, plant))
        else:
            steps.append(_Step(clearing.at(b.discharging), _one_mode, plant))
    return steps


def _is_whole(values: Array) -> bool:
    return bool(np.abs(values - np.rint(values)).max() <= _WHOLE)


def _units_on(clearing: Clearing, plant: int) -> Array | None:
    """Up, since a unit more never harms security."""
    units = clearing.value(clearing.model.plants[plant].units_on)
    if _is_whole(units):
        return None
    form = clearing.pooled.forms[clearing.pooled.plants[plant]]
    count = clearing.pooled.pools[clearing.pooled.plants[plant]].count
    whole = np.ceil(units - _WHOLE).astype(int).tolist()
    return np.array(meet_minimum_times(whole, count, form.min_up_h, form.min_off_h), dtype=float)


def meet_minimum_times(units: list[int], count: int, min_up_h: int, min_off_h: int) -> list[int]:
    """Keep units on for longer, until none stops or starts again too soon.

    >>> meet_minimum_times([0, 1, 0, 0, 1, 1], count=1, min_up_h=2, min_off_h=2)
    [0, 1, 1, 1, 1, 1]
    """
    units, t = list(units), 1

    def starts(hours: int) -> int:
        return sum(max(units[j] - units[j - 1], 0) for j in range(max(t - hours + 1, 1), t + 1))

    while t < len(units):
        if starts(min_up_h) > units[t]:
            units[t] += 1
        elif starts(min_off_h) > count - units[max(t - min_off_h, 0)]:
            t = next(j for j in range(t - 1, 0, -1) if units[j] < units[j - 1])
            units[t] += 1  # put off the latest stop, and look again from there
        else:
            t += 1
    return units


def _units_in_each_mode(clearing: Clearing, plant: int) -> Array | None:
    """As many units on as before, split so as to keep the most of both flows."""
    b, pool = clearing.model.plants[plant], clearing.pooled.pools[clearing.pooled.plants[plant]]
    charging, discharging = clearing.value(b.units_charging), clearing.value(b.units_discharging)
    if _is_whole(charging) and _is_whole(discharging):
        return None
    units_on = np.ceil(charging + discharging - _WHOLE)
    must_charge = np.ceil(clearing.value(b.charging) / pool.max_mw - _WHOLE)
    must_discharge = np.ceil(clearing.value(b.output) / pool.max_mw - _WHOLE)
    units_on = np.minimum(np.maximum(units_on, must_charge + must_discharge), pool.count)
    fits = must_charge + must_discharge <= units_on
    whole = np.rint(charging)
    whole = np.where(fits, np.clip(whole, must_charge, units_on - must_discharge), whole)
    return np.append(whole, units_on - whole)


def _one_mode(clearing: Clearing, plant: int) -> Array | None:
    """The mode of the larger flow, but only if the pool charges and discharges at once."""
    b = clearing.model.plants[plant]
    output, charging = clearing.value(b.output), clearing.value(b.charging)
    return (
        (output > charging).astype(float)
        if (np.minimum(output, charging) > _IDLE_MW).any()
        else None
    )


def whole_point(clearing: Clearing) -> Array:
    """A rounded solution with every integer whole, also the modes that needed no choice."""
    x = clearing.solver.x.copy()
    for b, pool in zip(clearing.model.plants.values(), clearing.pooled.plants, strict=True):
        if not clearing.pooled.forms[pool].committed:
            x[clearing.at(b.discharging)] = clearing.value(b.output) > clearing.value(b.charging)
    integers = clearing.compiled.integers
    x[integers] = np.rint(x[integers])
    return x
