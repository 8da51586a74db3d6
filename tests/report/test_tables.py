"""The totals, against sums taken another way."""

import numpy as np
import pytest

from ascost.columns import OVER, PAPER_RULES, RULES
from ascost.report import tables
from tests.report.studies import study


def test_who_pays_shares_the_whole_bill_under_each_rule():
    result = study("island")
    table = tables.who_pays(result)
    assert list(table.index) == list("ABCDEFG")
    assert table[list(PAPER_RULES)].sum().tolist() == pytest.approx([result.summary["bill"]] * 3)
    assert table.filter(like="_share").sum().tolist() == pytest.approx([1, 1, 1])


def test_the_scorecard_agrees_with_its_definitions():
    result = study("island")
    card, bill = tables.scorecard(result), result.summary["bill"]
    assert list(card.index) == [*RULES, "socialised"]
    assert card.loc["socialised", ["cross_subsidy_share", "largest_unit_share"]].tolist() == [1, 0]
    assert card.loc[["shapley", "nucleolus"], "cross_subsidy"].tolist() == [0, 0]
    assert card.loc["proportional", "cross_subsidy"] > 0

    running = result.groups[result.groups["output_mw"] > 0]
    for rule in RULES:
        spreads, weights = [], []
        for _, rows in running.groupby("group"):
            rates = rows[rule] / rows["output_mw"]
            spreads.append(np.cov(rates, aweights=rows["output_mw"], ddof=0) ** 0.5)
            weights.append(rows["output_mw"].sum())
        assert card["hourly_spread"][rule] == pytest.approx(np.average(spreads, weights=weights))
        paid = running.loc[running["group"] == "A", rule].sum()
        assert card["largest_unit_share"][rule] == pytest.approx(paid / bill)


def test_the_largest_unit_is_one_of_its_group():
    card = tables.scorecard(study("hostile"), OVER)
    paid = tables.who_pays(study("hostile"), market=OVER)["shapley_share"]["http://a.example"]
    assert card["largest_unit_share"]["shapley"] == pytest.approx(paid / 2)


def test_a_zero_bill_has_no_shares():
    result = study("zero bill")
    assert result.summary["bill"] == 0
    assert tables.scorecard(result)["largest_unit_share"].isna().all()


def test_service_revenues_and_charges_both_add_up_to_the_two_bills():
    result = study("hostile")
    earned, bills = tables.who_earns(result), result.summary["bill"] + result.summary["over_bill"]
    services = earned[["inertia_revenue", "efr_revenue", "pfr_revenue"]].sum(axis=1)
    assert result.summary["over_bill"] > 0
    assert [services.sum(), earned["charge"].sum()] == pytest.approx([bills, bills], rel=1e-4)
    left = earned["energy_revenue"] + services - earned["fuel_cost"] - earned["charge"]
    assert earned["net"].tolist() == pytest.approx(left.tolist())
