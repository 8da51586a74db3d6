"""The cross-subsidy test."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from ascost.allocation import cross_subsidy, nucleolus, per_mwh, proportional, shapley
from tests.allocation.reference import games, largest_overcharge, seeded


def test_members_bear_by_payment_and_outsiders_gain_by_cost_above_the_coalition():
    # The five cheapest pay 20 + 30 for what costs 20. The others are 80 and 2 × 20 above them.
    subsidy = cross_subsidy([100, 10, 40, 20, 500], [1, 4, 2, 1, 0], [40, 5, 5, 30, 9])
    assert subsidy.amount == approx(30)
    assert subsidy.coalition_cost == 20
    assert subsidy.overcharge == approx([-20, 12, -10, 18, 0])


def test_players_that_cause_no_cost_are_overcharged_by_all_they_pay():
    subsidy = cross_subsidy([0, 50], [2, 1], [10, 30])
    assert (subsidy.amount, subsidy.coalition_cost) == (20, 0)
    assert subsidy.overcharge.tolist() == [20, -20]


def test_the_smallest_of_equally_overcharged_coalitions_is_reported():
    assert cross_subsidy([0.1, 0.3, 1], [1, 1, 1], [0.2, 0.2, 0.6]).coalition_cost == 0.1


@seeded
@given(games(), st.lists(st.integers(1, 20), min_size=5, max_size=5))
def test_it_is_the_largest_overcharge_of_all_coalitions(game, sizes):
    costs, counts = game
    bill = costs[counts > 0].max()
    for payments in proportional(costs, counts), per_mwh(sizes[: len(costs)], counts, bill):
        subsidy = cross_subsidy(costs, counts, payments)
        worst = largest_overcharge(np.repeat(costs, counts), np.repeat(payments, counts))
        members = costs <= subsidy.coalition_cost
        assert subsidy.amount == approx(worst, abs=1e-9)
        assert subsidy.overcharge[members].sum() == approx(worst, abs=1e-9)
        assert subsidy.overcharge[~members].sum() == approx(-worst, abs=1e-9)
        if subsidy.amount:
            assert (payments * counts)[members].sum() - subsidy.coalition_cost == approx(worst)


@pytest.mark.parametrize("rule", [shapley, nucleolus])
@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
def test_rules_in_the_core_give_exactly_zero(rule, scale):
    random = np.random.default_rng(3)
    costs, counts = scale * random.random((168, 40)), random.integers(0, 300, (168, 40))
    subsidy = cross_subsidy(costs, counts, rule(costs, counts))
    assert not subsidy.amount.any()
    assert not subsidy.coalition_cost.any()
    assert not subsidy.overcharge.any()


def test_a_penny_in_a_million_is_not_rounding():
    assert cross_subsidy([1, 1e6], [1, 1], [1.01, 1e6 - 1.01]).amount == approx(0.01)


def test_each_hour_is_its_own_game():
    costs, counts = [[20, 120], [120, 20], [20, 120]], [[6, 1], [1, 6], [0, 0]]
    with np.errstate(all="raise"):
        subsidy = cross_subsidy(costs, counts, proportional(costs, counts))
    assert subsidy.amount.tolist() == [40, 40, 0]
    assert subsidy.coalition_cost.tolist() == [20, 20, 0]
    assert subsidy.overcharge.tolist() == [[40, -40], [-40, 40], [0, 0]]
