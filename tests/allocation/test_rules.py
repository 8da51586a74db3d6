"""The five rules, by hand, against their definitions, and on arrays of many games."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from ascost.allocation import nucleolus, per_mwh, proportional, runway, shapley
from ascost.errors import InputError
from tests.allocation.reference import (
    airport_game,
    games,
    nucleolus_by_programs,
    seeded,
    shapley_by_coalitions,
)

AIRPORT = Path(__file__).parents[1] / "cases" / "airport"
BY_COST = [proportional, shapley, nucleolus]
BY_SIZE = [runway, per_mwh]
ALL = [*BY_COST, *(partial(rule, bill=77.0) for rule in BY_SIZE)]


@pytest.mark.parametrize(
    ("rule", "costs", "counts", "expected"),
    [
        (proportional, [10, 40], [4, 1], [5, 20]),  # a bill of 40 over costs of 80
        (shapley, [10, 40], [4, 1], [2, 32]),  # 10 among five, then 30 alone
        (shapley, [12, 24, 30], [1, 1, 2], [3, 7, 10]),  # 12/4, 12/3, 6/2
        (nucleolus, [12, 24, 30], [1, 1, 2], [6, 8, 8]),  # 12/2, then 24/3 beats 18/2
        (nucleolus, [12, 15, 60], [1, 1, 1], [5, 5, 50]),  # 15/3 beats 12/2
        (shapley, [10, 40], [1, 1], [5, 35]),  # (48)
        (nucleolus, [10, 40], [1, 1], [5, 35]),  # (55)
    ],
)
def test_costs_by_hand(rule, costs, counts, expected):
    assert rule(costs, counts) == approx(expected)


def test_runway_by_hand():
    # 0.5 a MW: 100 among four, 200 between two, and 200 alone.
    assert runway([1000, 200, 600], [1, 2, 1], 500) == approx([325, 25, 125])


def test_per_mwh_by_hand():
    # 500 over 2,000 MWh.
    assert per_mwh([1000, 200, 600], [1, 2, 1], 500) == approx([250, 50, 150])


@pytest.mark.parametrize("rule", BY_COST)
def test_birmingham_airport(rule):
    game = pd.read_csv(AIRPORT / "birmingham.csv")
    expected = pd.read_csv(AIRPORT / "birmingham_expected.csv")[rule.__name__]
    assert rule(game["cost"], game["count"]) == approx(expected.to_numpy(), abs=5e-5)


@pytest.mark.parametrize(
    ("rule", "definition"), [(shapley, shapley_by_coalitions), (nucleolus, nucleolus_by_programs)]
)
@seeded
@given(game=games())
def test_closed_form_equals_the_definition(rule, definition, game):
    costs, counts = game
    expected = definition(airport_game(np.repeat(costs, counts)))
    assert np.repeat(rule(costs, counts), counts) == approx(expected, abs=1e-7)


@seeded
@given(games(), st.floats(0.01, 100))
def test_runway_is_shapley_when_cost_is_proportional_to_size(game, price):
    sizes, counts = game
    bill = price * sizes[counts > 0].max()
    assert runway(sizes, counts, bill) == approx(shapley(price * sizes, counts))


@seeded
@given(games(most_players=15), st.randoms(use_true_random=False))
def test_shuffling_and_splitting_groups_changes_no_payment(game, random):
    costs, counts = game
    singles = np.repeat(np.arange(len(costs)), counts).tolist()
    random.shuffle(singles)
    thirds = np.tile(costs, 2), np.concatenate([counts / 3, counts * 2 / 3])
    for rule in ALL:
        payments = rule(costs, counts)
        assert rule(costs[singles], 1) == approx(payments[singles])
        assert rule(*thirds) == approx(np.tile(payments, 2))


@pytest.mark.parametrize("rule", BY_COST)
def test_a_single_player_pays_its_cost_and_an_empty_group_nothing(rule):
    assert rule([900, 7, 3], [0, 1, 0]).tolist() == [0, 7, 0]


@pytest.mark.parametrize("rule", ALL)
@pytest.mark.parametrize(("costs", "counts"), [([5, 9], [0, 0]), ([0, 0], [3, 1]), ([], [])])
def test_nobody_pays_without_players_or_costs(rule, costs, counts):
    with np.errstate(all="raise"):
        assert rule([costs] * 2, [counts] * 2).tolist() == [[0] * len(costs)] * 2


@pytest.mark.parametrize("rule", ALL)
@pytest.mark.parametrize("shape", [(4, 20, 6), (10, 160)])
def test_many_games_at_once_equal_each_alone(rule, shape):
    random = np.random.default_rng(1)
    costs = random.integers(0, shape[-1], shape) ** 2
    counts = random.integers(0, 4, shape) * (random.random((*shape[:-1], 1)) > 0.1)
    together = rule(costs, counts)
    for hour in np.ndindex(shape[:-1]):
        assert together[hour] == approx(rule(costs[hour], counts[hour]))


@pytest.mark.parametrize("rule", [*BY_COST, *BY_SIZE])
def test_each_hour_collects_its_own_bill(rule):
    random = np.random.default_rng(2)
    costs, counts = 1e6 * random.random((24, 300)) ** 3, random.integers(0, 200, (24, 300))
    bill = (costs * (counts > 0)).max(axis=1)
    payments = rule(costs, counts) if rule in BY_COST else rule(np.sqrt(costs), counts, bill)
    assert (payments * counts).sum(axis=1) == approx(bill, rel=1e-12)


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: shapley([1, np.nan], [1, -2]), ["costs", "nan", "counts", "-2"]),
        (lambda: nucleolus([1, np.inf], [1, 1]), ["costs", "inf"]),
        (lambda: proportional([1, 2, 3], [1, 1]), ["costs (3,)", "counts (2,)"]),
        (lambda: proportional(1, 1), ["costs", "each group"]),
        (lambda: runway([-1, 2], [1, 1], -5), ["sizes", "bill"]),
    ],
)
def test_bad_input_is_named(call, named):
    with pytest.raises(InputError) as caught:
        call()
    assert [word for word in named if word not in str(caught.value)] == []
