"""The layers of one game, and the live tests of a rule."""

import numpy as np
import pytest
from hypothesis import given
from pytest import approx

from ascost.allocation import (
    Consistency,
    Efficiency,
    Layer,
    Rationality,
    check_consistency,
    check_efficiency,
    check_rationality,
    cost_layers,
    nucleolus,
    proportional,
    shapley,
)
from ascost.errors import InputError
from tests.allocation.reference import games, reduced_game, seeded, shapley_by_coalitions

CHECKS = [check_efficiency, check_rationality, check_consistency]


def test_layers_merge_ties_and_skip_zeros_and_empty_groups():
    layers = cost_layers([50, 0, 20, 35, 20], [1, 4, 2, 0, 3])
    assert layers == [Layer(0, 20, 6), Layer(20, 50, 1)]


@seeded
@given(games())
def test_shares_of_layers_add_up_to_the_shapley_value(game):
    costs, counts = game
    layers = cost_layers(costs, counts)
    stacked = [sum(layer.share for layer in layers if layer.top <= cost) for cost in costs]
    assert stacked * counts == approx(shapley(costs, counts) * counts)


@seeded
@given(games(most_players=15))
def test_the_rules_have_the_properties_that_theory_promises(game):
    assert check_efficiency(proportional, *game).holds
    assert all(check(shapley, *game).holds for check in (check_efficiency, check_rationality))
    assert all(check(nucleolus, *game).holds for check in CHECKS)


def test_charging_everyone_their_own_cost_is_not_efficient():
    assert check_efficiency(lambda costs, _: costs, [10, 40], [2, 1]) == Efficiency(False, 60, 40)


def test_proportional_overcharges_the_small_players():
    verdict = check_rationality(proportional, [120, 20, 5], [1, 6, 0])
    assert verdict == Rationality(False, members=(1,), pays=60, alone=20)


def test_shapley_is_not_consistent():
    # It charges 10, 25 and 55. The second pays and leaves costs of 30 and 65: now 15 and 50.
    verdict = check_consistency(shapley, [30, 60, 90], [1, 1, 1])
    assert verdict == Consistency(False, leaver=1, affected=0, before=10, after=15)


def test_proportional_is_not_consistent():
    # It charges 10 and 60. One small player leaves costs of 10 (five times) and 110.
    verdict = check_consistency(proportional, [20, 120], [6, 1])
    assert verdict == Consistency(False, leaver=0, affected=1, before=60, after=110 * 110 / 160)


@seeded
@given(games(most_players=6).filter(lambda game: game[1].sum() > 1))
def test_consistency_agrees_with_reduced_games_built_coalition_by_coalition(game):
    costs = np.repeat(*game)
    before = shapley(costs, 1)
    largest = max(
        np.abs(shapley_by_coalitions(reduced_game(costs, i, paid)) - np.delete(before, i)).max()
        for i, paid in enumerate(before)
    )
    verdict = check_consistency(shapley, *game)
    assert abs(verdict.after - verdict.before) == approx(largest, abs=1e-7)
    assert verdict.holds == (largest < 1e-7)


@pytest.mark.parametrize(("costs", "counts"), [([], []), ([5], [0]), ([0, 0], [1, 2])])
def test_a_game_with_no_bill_has_no_layers_and_breaks_nothing(costs, counts):
    assert cost_layers(costs, counts) == []
    assert all(check(proportional, costs, counts).holds for check in CHECKS)


def test_several_games_are_refused():
    with pytest.raises(InputError, match="one game"):
        cost_layers([[1, 2], [3, 4]], [1, 1])
