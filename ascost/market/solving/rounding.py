"""From the relaxation to whole units: round one pool, let the others adjust, and repeat."""

from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from ascost.columns import UNDER
from ascost.market.model.dispatch import Dispatch
from ascost.market.model.pools import PooledSystem
from ascost.market.model.storage import STRAIN_PER_MW
from ascost.market.solving import chosen
from ascost.market.solving.choices import WHOLE, Choice, Fractions
from ascost.market.solving.clearing import Clearing
from ascost.market.solving.highs import ANY_STEPS
from ascost.market.solving.threads import side_by_side
from ascost.scenario.profiles import Array

_TIE_BREAK = 1e-5  # the price of strain, as a part of the dearest energy offer
_ROUGH = 1e-4  # how nearly the nadir must hold when two ways to round are compared

# A unit more never harms security against a given loss, so commitment is rounded up. But where
# pools of like units are still free to make up for it, a fraction this small is dropped.
_SMALL_FRACTION = 0.35
_AT_ONCE = 0.02  # units that together are this part of demand are rounded before one solve
_LIKE_SIZE, _LIKE_POOLS = 0.7, 2


def round_commitment(relaxation: Clearing) -> Clearing | None:
    """A solved copy of a relaxation, with its integers fixed. None if that met a dead end."""
    for small_fraction in (_SMALL_FRACTION, WHOLE):
        clearing = relaxation.fork()
        clearing.drop_slack_rows()
        clearing.near_steps = ANY_STEPS  # a new guess would lose more than it saved
        clearing.focus()
        add_schedule_rows(clearing)
        if rounded := _Dive(clearing, small_fraction).run():
            return rounded
    return None


def add_schedule_rows(clearing: Clearing) -> None:
    """Hold storage to one mode for each unit, and break ties towards even flows."""
    pooled, problem = clearing.pooled, clearing.problem
    if len(problem.schedule_rows.lower):
        clearing.add_rows(problem.schedule_rows)
    price = _TIE_BREAK * np.abs(pooled.energy_offer).max(initial=1.0)
    # Strain is straight in stretches, and nil for a slight flow. The ties that remain go to the
    # earlier hour and to no flow, so that the solver's path cannot move a share.
    price *= np.linspace(1, 1.2, pooled.hours)
    strain = np.outer(STRAIN_PER_MW, price).ravel()
    for pool in np.flatnonzero(pooled.is_kind("storage")).tolist():
        clearing.solver.price_columns(problem.columns("stretch", pool), strain)
        clearing.solver.price_columns(problem.columns("charging", pool), price / 10)


def commitment(schedule: Dispatch) -> dict[int, Choice]:
    """A schedule's integers, for each pool that has some."""
    whole = {
        "units_on": schedule.units_on,
        "units_charging": schedule.units_charging,
        "units_discharging": schedule.units_on - schedule.units_charging,
        "discharging": (schedule.output_mw > schedule.charging_mw).astype(float),
    }
    choices = {}
    for pool, form in enumerate(schedule.pooled.forms):
        modes = ["units_charging", "units_discharging"] if form.committed else ["discharging"]
        if names := modes if form.kind == "storage" else ["units_on"] * form.committed:
            choices[pool] = {name: whole[name][:, pool] for name in names}
    return choices


def committed_as(schedule: Dispatch, relaxation: Clearing) -> Clearing | None:
    """A solved copy of a relaxation, with a schedule's integers. None if they are not secure."""
    clearing = relaxation.fork()
    add_schedule_rows(clearing)
    _Dive(clearing, WHOLE).fix(clearing, commitment(schedule))
    return clearing if clearing.solve() else None


def whole_point(clearing: Clearing) -> Array:
    """A rounded solution with every integer whole."""
    x, integers = clearing.solver.x.copy(), clearing.problem.integers
    x[integers] = np.rint(x[integers])
    return x


@dataclass
class _Counted:
    """Under the scheduled loss: the units that share each pool's inertia, and each side's risk."""

    units: Array
    exposed: dict[str, Array]

    @classmethod
    def of(cls, pooled: PooledSystem) -> "_Counted":
        count = np.tile(pooled.column("count"), (pooled.hours, 1))
        return cls(count, dict.fromkeys(pooled.sides, count))

    def fixed(self, pool: int, choice: Choice) -> "_Counted":
        twin = _Counted(self.units.copy(), {side: n.copy() for side, n in self.exposed.items()})
        twin.units[:, pool] = units = sum(choice.values())
        for side, exposed in twin.exposed.items():
            in_mode = choice.get("units_discharging" if side == UNDER else "units_charging", units)
            exposed[:, pool] = np.where(in_mode > 0, in_mode, units)
        return twin


class _Dive:
    """The largest units go first, so that smaller ones can make up the difference."""

    def __init__(self, clearing: Clearing, small_fraction: float) -> None:
        self.clearing, self.pooled = clearing, clearing.pooled
        pooled, size_mw = self.pooled, clearing.pooled.column("max_mw")
        pools = np.flatnonzero(pooled.committed | pooled.is_kind("storage"))
        order = pools[np.argsort(-size_mw[pools], kind="stable")]
        cycles = (pooled.is_kind("thermal") & (pooled.column("must_run") == 0))[order]
        like = [
            (cycles[i + 1 :] & (size_mw[order[i + 1 :]] >= _LIKE_SIZE * size_mw[pool])).sum()
            for i, pool in enumerate(order)
        ]
        self.dropped = {
            int(pool): small_fraction if others >= _LIKE_POOLS else WHOLE
            for pool, others in zip(order, like, strict=True)
        }
        self.counted, self.taken = _Counted.of(pooled), list[tuple[int, Choice]]()
        self.chooses = clearing.security[UNDER].chosen is not None

    def run(self) -> Clearing | None:
        start, settled = self.clearing.fork(), False  # its last solve had no schedule's rows
        while (steps := self._next_steps()) or not settled:
            earlier = list(self.taken)
            if not (self._take(steps) or self._go_back(start, earlier, steps)):
                return None
            if steps and self.clearing.is_tied:
                self.clearing.freeze_what_is_fixed()
                if self.chooses:  # when each unit's trip has rows of its own
                    self.clearing.drop_slack_rows()
            settled = not self.clearing.grow()
            if not settled and self.clearing.solver.only_thawed and not self.clearing.solve_once():
                return None
        return self.clearing

    def _next_steps(self) -> dict[int, list[Choice]]:
        """The first pool that has a choice to make, with the ways to make it.

        Others follow it for as long as they have only one way, and are small beside demand.
        """
        self._fractions, steps = Fractions(self.clearing), dict[int, list[Choice]]()
        unsettled = self._fractions.unsettled()
        room_mw = _AT_ONCE * self.pooled.system.profiles.demand_mw.mean()
        for pool in [pool for pool in self.dropped if unsettled[pool]]:
            room_mw -= self.pooled.pools[pool].max_mw
            if steps and room_mw < 0:
                break
            choices = self._fractions.choices(pool, self.dropped[pool])
            if not steps or len(choices) == 1:
                steps[pool] = choices
                del self.dropped[pool]
            if len(choices) > 1:
                break
        return steps

    def _take(self, steps: dict[int, list[Choice]]) -> bool:
        for pool, choices in steps.items():
            if len(choices) > 1:
                return self._take_the_cheapest(pool, choices)
        self.counted = self.fix(self.clearing, {pool: only for pool, (only,) in steps.items()})
        self.taken += [(pool, only) for pool, (only,) in steps.items()]
        return self.clearing.solve_once()

    def _take_the_cheapest(self, pool: int, choices: list[Choice]) -> bool:
        def attempt(choice: Choice) -> tuple[Clearing, _Counted, Choice] | None:
            clearing = self.clearing.fork()
            counted = self.fix(clearing, {pool: choice})
            return (clearing, counted, choice) if clearing.solve(_ROUGH) else None

        if self.clearing.is_tied:  # where each try takes seconds, the first that works will do
            tried = list(islice(filter(None, map(attempt, choices)), 1))
        else:
            tried = list(filter(None, side_by_side([partial(attempt, way) for way in choices])))
        if tried:
            self.clearing, self.counted, choice = min(tried, key=lambda way: way[0].cost)
            self.taken.append((pool, choice))
        return bool(tried)

    def _go_back(
        self, start: Clearing, earlier: list[tuple[int, Choice]], steps: dict[int, list[Choice]]
    ) -> bool:
        """After a dead end, take the last pools again one by one, in any way that works."""
        self.clearing, self.counted, self.taken = start.fork(), _Counted.of(self.pooled), earlier
        self.counted = self.fix(self.clearing, dict(earlier))
        return (
            bool(steps)
            and self.clearing.solve(_ROUGH)
            and all(
                self._take_the_cheapest(pool, [*choices, *self._fractions.last_resorts(pool)])
                for pool, choices in steps.items()
            )
        )

    def fix(self, clearing: Clearing, choices: dict[int, Choice]) -> _Counted:
        """Fix some pools' integers. Under the scheduled loss, that makes their trips exact."""
        counted = self.counted
        for pool, choice in choices.items():
            for name, whole in choice.items():
                clearing.bound_columns(clearing.problem.columns(name, pool), whole, whole)
            if self.chooses and self.pooled.committed[pool]:
                counted = counted.fixed(pool, choice)
        if counted is not self.counted:
            for side, exposed in counted.exposed.items():
                trips = chosen.shared_among(clearing.problem, side, exposed, counted.units)
                clearing.choose(side, trips)
            clearing.add_missed_rows(clearing.solver.x)
        return counted
