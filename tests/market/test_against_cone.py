"""Random small fleets, solved by the market and by the independent model in cone.py."""

import numpy as np
import pytest

from ascost.study import run
from tests.market.cone import ConeMarket
from tests.market.systems import random_scenario, series

STEP = 1e-3
EXTRAS = [
    {},
    {"condensers": True},
    {"over_frequency": True},
    {"condensers": True, "over_frequency": True},
]


def assert_priced_as_the_cone(cone, losses, market, bills, weights):
    """Holds a weighted sum of bills between the cone's at slightly smaller and larger losses.

    Cost is convex in the losses, so every valid set of duals lies between the two.
    Where the duals are unique the two meet.
    """
    direction, ends = weights * losses[market], []
    for step in (-STEP, STEP):
        cost = cone.solve(losses | {market: losses[market] + step * direction})
        ends.append(direction @ cone.price(f"{market}loss_price") if cost < np.inf else np.inf)
    rounding = 1e-3 * direction.sum()
    assert ends[0] * (1 - 2e-3) - rounding <= weights @ bills <= ends[1] * (1 + 2e-3) + rounding


def assert_agrees_with_the_cone(result, seed):
    system, hours = result.scenario.system(), result.hours
    cone, weights = ConeMarket(system), np.random.default_rng(seed).uniform(0.1, 1, system.hours)
    secured = cone.secured_mw()
    assert result.summary["relaxed_cost"] == pytest.approx(cone.solve(secured), rel=1e-5, abs=0.01)

    real = {market: hours[f"{market}loss_mw"].to_numpy() for market in result.markets}
    at_offers = result.groups["offer_cost"].sum()
    unserved = hours["market_unserved_mw"].sum() * system.market.value_of_lost_load
    assert at_offers + unserved == pytest.approx(cone.solve(real), rel=1e-5, abs=0.01)

    for market in result.markets:
        assert_priced_as_the_cone(cone, real, market, hours[f"{market}bill"], weights)
        assert_priced_as_the_cone(cone, secured, market, hours[f"{market}secured_bill"], weights)
        for group in system.groups:
            unit_mw = series(result, group.name, f"{market}unit_mw")
            if unit_mw.any():
                alone = series(result, group.name, f"{market}uncapped_cost")
                assert_priced_as_the_cone(cone, real | {market: unit_mw}, market, alone, weights)


@pytest.mark.parametrize("nadir_model", ["ramps", "cone"])
@pytest.mark.parametrize("seed", range(12))
def test_costs_bills_and_standalone_costs_are_the_cone_models(seed, nadir_model):
    result = run(random_scenario(seed, nadir_model, **EXTRAS[seed // 3]))
    assert result.summary["bill"] > 0
    assert_agrees_with_the_cone(result, seed)


@pytest.mark.parametrize("column", ["bill", "uncapped_cost"])
@pytest.mark.parametrize("factor", [0.99, 1.01])
def test_the_comparison_would_notice_one_per_cent(column, factor):
    result = run(random_scenario(0))
    (result.hours if column == "bill" else result.groups)[column] *= factor
    with pytest.raises(AssertionError):
        assert_agrees_with_the_cone(result, 0)


@pytest.mark.parametrize("seed", range(20, 24))
def test_schedules_are_as_cheap_as_an_independent_integer_model(seed):
    scenario = random_scenario(seed, **EXTRAS[seed % 4]).with_changes({"hours": 2})
    integer = ConeMarket(scenario.system(), integer=True)
    least = integer.solve(integer.secured_mw())
    exact, quick = run(scenario, exact=True).summary, run(scenario).summary
    assert exact["cost"] == pytest.approx(least, rel=2e-4)
    assert quick["cost"] == pytest.approx(least, rel=5e-3)
    assert quick["relaxed_cost"] <= quick["bound"] * (1 + 1e-9) <= exact["cost"] * (1 + 1e-6)
