"""The paper's study: schedule, price, allocate. Then check."""

from collections.abc import Callable, Sequence

from ascost.errors import InsecureError, Refusal, SolveError
from ascost.market import settlement
from ascost.market.checker import check
from ascost.market.model.pools import PooledSystem
from ascost.market.pricing.prices import cleared_market
from ascost.market.pricing.standalone import standalone_costs
from ascost.market.refusals.refusal import explain, join_refusals
from ascost.market.solving.losses import secure_the_real_market
from ascost.market.solving.schedule import (
    EXACT_TIME_LIMIT_S,
    scheduled,
)
from ascost.market.solving.security import FINE_TOLERANCE
from ascost.result import Bounds, Result
from ascost.scenario.profiles import HOUR
from ascost.scenario.scenario import WEEK_H, Scenario
from ascost.seams import refused_before_a_seam, with_storage_held

Progress = Callable[[int, int], None]
"""Told how many blocks are done, and how many there are."""
OnStage = Callable[[str, int], None]
"""Told what a block is doing, and how many solves are left. It may raise, to stop the study."""


def run_block(
    scenario: Scenario,
    exact: bool = False,
    time_limit_s: float = EXACT_TIME_LIMIT_S,
    on_stage: OnStage = lambda stage, solves_left: None,
) -> Result:
    """Study a horizon of up to a week as one problem."""
    system, rules = scenario.system(), scenario.rules
    pooled = PooledSystem.of(system)
    players = len(pooled.pools) * len(pooled.sides)  # at most, until the schedule says

    # 1. Schedule whole units, secure against every trip.
    on_stage("Scheduling", players + 2)
    if not (found := scheduled(pooled, time_limit_s if exact else None)):
        on_stage("Finding why no schedule is secure", 1)
        raise InsecureError(explain(scenario))
    free, clearing, best = found
    schedule = best.dispatch

    # 2. Price the real market at the schedule's trips, and each pool's stand-alone market.
    on_stage("Pricing", players + 1)
    unsecured = cleared_market(free, "the market with no frequency limit")
    secured = cleared_market(clearing, "the schedule's relaxation")
    real = secured
    if secure_the_real_market(clearing, schedule):
        if not clearing.solve(FINE_TOLERANCE):
            raise SolveError("The schedule could not be priced: the numbers are too far apart.")
        real = cleared_market(clearing, "the real market")
    markets = settlement.Markets(unsecured, real if pooled.chooses_loss else secured, real)
    standalone = standalone_costs(
        clearing, free, real, schedule, lambda left: on_stage("Stand-alone costs", left)
    )

    # 3. Allocate each hour's bill as an airport game.
    games = {
        side: settlement.allocate(schedule, side, standalone[side], real.prices[side].bill, rules)
        for side in pooled.sides
    }

    hours, groups = settlement.tables(schedule, markets, games, rules)
    check(system, hours, groups, [market.certificate for market in (unsecured, secured, real)])
    bounds = Bounds(
        markets.secured.cost, best.bound, exact, best.time_limit_reached, unsecured.cost
    )
    return Result(scenario, hours, groups, bounds)


def blocks(scenario: Scenario) -> list[Scenario]:
    """A horizon cut into independent weeks. Only the last may be shorter, or keep `end_charge`."""
    horizon, first_hour = scenario.horizon, scenario.profiles.start
    if len(horizon) <= WEEK_H:
        return [scenario]
    held, left = with_storage_held(scenario), {f: horizon.stop - f for f in horizon[::WEEK_H]}
    return [
        (held if hours > WEEK_H else scenario).model_copy(
            update={"start": first_hour + first * HOUR, "hours": min(hours, WEEK_H)}
        )
        for first, hours in left.items()
    ]


def join_blocks(scenario: Scenario, outcomes: Sequence[Result | Refusal]) -> Result:
    """One result from each block's outcome, or one InsecureError for all that were refused."""
    refusals = [refused_before_a_seam(o) for o in outcomes[:-1] if isinstance(o, Refusal)]
    if refusals := refusals + [last for last in outcomes[-1:] if isinstance(last, Refusal)]:
        raise InsecureError(join_refusals(refusals))
    return Result.join(scenario, [outcome for outcome in outcomes if isinstance(outcome, Result)])


def run(
    scenario: Scenario,
    *,
    exact: bool = False,
    time_limit_s: float = EXACT_TIME_LIMIT_S,
    progress: Progress | None = None,
    on_stage: OnStage = lambda stage, solves_left: None,
) -> Result:
    """Study any horizon in this process. `time_limit_s` is for each block of an exact run."""
    parts = blocks(scenario)
    outcomes: list[Result | Refusal] = []
    for part in parts:
        try:
            outcomes.append(run_block(part, exact, time_limit_s, on_stage))
        except InsecureError as error:
            outcomes.append(error.refusal)
        if progress:
            progress(len(outcomes), len(parts))
    return join_blocks(scenario, outcomes)
