"""How long a study takes: against the peer, as it grows, and against the exact schedule."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from importlib.metadata import version
from statistics import median
from typing import Any

from ascost import preset, study
from ascost.errors import AscostError
from ascost.jobs.processes import ProcessWorker
from ascost.jobs.task import Task
from ascost.levers.table import lever_value, week_starts
from ascost.scenario.keys import group_key
from ascost.scenario.scenario import WEEK_H, Scenario
from benchmarks.rows import Row, seconds

_REPEATS = 3
_EXACT_WEEKS = 4


def ten_moves(scenario: Scenario) -> list[Scenario]:
    """The scenario after each of ten lever moves, one at a time."""
    fleet = scenario.studied_fleet()
    fastest = max(fleet, key=lambda group: group.count * group.efr_mw)
    biggest = max(fleet, key=lambda group: group.capacity_mw)
    factors = {
        "frequency.rocof_limit_hz_per_s": 0.75,
        "frequency.max_deviation_hz": 0.875,
        "frequency.efr_delivery_s": 1.5,
        "frequency.pfr_delivery_s": 0.8,
        "largest_unit_mw": 0.75,
        "peak_demand_mw": 0.95,
        group_key(fastest.name, "efr_share"): 2,
        group_key(biggest.name, "capacity_mw"): 1.2,
    }
    moves: dict[str, Any] = {key: lever_value(scenario, key) * f for key, f in factors.items()}
    moves["market.curtailment"] = _other(scenario.market.curtailment, "pro-rata", "fewest-units")
    moves["frequency.nadir_model"] = _other(scenario.frequency.nadir_model, "cone", "ramps")
    return [scenario.with_changes({key: value}) for key, value in moves.items()]


def warm_seconds(first: Scenario, scenarios: Sequence[Scenario]) -> list[float]:
    """Each scenario's time, there and back, in a worker that has solved `first`."""

    def solve(scenario: Scenario) -> None:
        if isinstance(reply := worker.solve(Task(scenario)), AscostError):
            raise reply

    with closing(ProcessWorker()) as worker:
        solve(first)
        return [seconds(partial(solve, scenario)) for scenario in scenarios]


def week(scenario: Scenario) -> Iterator[Row]:
    """A new week in a warm worker, against PyPSA."""
    from benchmarks import peer

    times = warm_seconds(scenario, ten_moves(scenario))
    peer.solve(peer.network(scenario.with_changes({"hours": 1}).system()))  # to warm it too
    grids = [peer.network(scenario.system()) for _ in range(_REPEATS)]
    peer_s = median(seconds(partial(peer.solve, grid)) for grid in grids)
    ratio = peer_s / median(times)
    yield Row(
        "A new week in a warm worker, median of ten lever moves",
        f"{median(times):.2f} s ({min(times):.2f} to {max(times):.2f}) against {peer_s:.1f} s "
        f"for PyPSA {version('pypsa')}: {ratio:.1f} times faster",
        "at least 22 times; aim for 30",
        ratio >= 22,
    )


def scaling(scenario: Scenario) -> Iterator[Row]:
    """Ten times the hours, and ten times the units, in one process."""
    short, long = (_warm_study_s(scenario.with_changes({"hours": hours})) for hours in (16, 160))
    yield _ratio("Ten times the hours, in one problem (16 to 160)", short, long, 12)
    if len(scenario.profiles) >= 10 * WEEK_H:
        weeks = scenario.with_changes({"start": scenario.profiles.start, "hours": 10 * WEEK_H})
        one_s = median(_warm_study_s(block, 1) for block in study.blocks(weeks))
        ten_s = seconds(partial(study.run, weeks))
        yield _ratio("Ten times the hours, in blocks (168 to 1,680)", one_s, ten_s, 12)
    fleet, base_s = scenario.studied_fleet(), _warm_study_s(scenario)
    plain: dict[str, Any] = {"groups": {}, "largest_unit_mw": None, "condensers": None}
    more = [group.model_copy(update={"count": 10 * group.count}) for group in fleet]
    smaller = scenario.with_changes(plain | {"fleet": [g.resized(g.max_mw / 10) for g in more]})
    peak_mw = 10 * lever_value(scenario, "peak_demand_mw")
    larger = scenario.with_changes(plain | {"fleet": more, "peak_demand_mw": peak_mw})
    yield _ratio("Ten times the units, a tenth the size", base_s, _warm_study_s(smaller), 1.5)
    yield _ratio("Ten times the units and the demand", base_s, _warm_study_s(larger), 1.5)


def systems() -> Iterator[Row]:
    """The other built-in grids against the paper's, each as the median over the same weeks."""

    def median_s(scenario: Scenario) -> float:
        weeks = [scenario.with_changes({"start": start}) for start in week_starts(scenario)[::6]]
        return median(warm_seconds(scenario, weeks))

    paper_s = median_s(preset("paper"))
    for name in ("gb-today", "island"):
        yield _ratio(
            f"From the paper's fleet to `{name}`, median of nine weeks",
            paper_s,
            median_s(preset(name)),
            3,
        )


def exact(scenario: Scenario, time_limit_s: float) -> Iterator[Row]:
    """The schedule's cost against the integer solver's, in its own week and in three others."""
    starts = week_starts(scenario)
    own = starts.index(lever_value(scenario, "start"))
    spread = ((own + n * len(starts) // _EXACT_WEEKS) % len(starts) for n in range(_EXACT_WEEKS))
    for position in dict.fromkeys(spread):
        one_week = scenario.with_changes({"start": starts[position]})
        fast = study.run(one_week).summary
        best = study.run(one_week, exact=True, time_limit_s=time_limit_s).summary
        ending = f"stopped at {time_limit_s:g} s" if best["time_limit_reached"] else "finished"
        yield Row(
            f"The schedule against `--exact`, week of {starts[position]:%Y-%m-%d}",
            f"costs {fast['cost'] / best['cost'] - 1:.3%} more, and "
            f"{fast['cost'] / best['bound'] - 1:.3%} above the best bound (`--exact` {ending}); "
            f"the bills differ by {abs(fast['bill'] / best['bill'] - 1):.2%}",
        )


def _other(value: str, first: str, second: str) -> str:
    return second if value == first else first


def _warm_study_s(scenario: Scenario, repeats: int = _REPEATS) -> float:
    study.run(scenario)
    return seconds(partial(study.run, scenario), repeats)


def _ratio(work: str, before_s: float, after_s: float, most: float) -> Row:
    ratio = after_s / before_s
    measured = f"{before_s:.2f} s to {after_s:.2f} s: {ratio:.1f} times"
    return Row(work, measured, f"at most {most:g} times", ratio <= most)
