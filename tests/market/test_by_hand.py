"""Systems small enough to solve on paper."""

import pytest
from pytest import approx

from ascost.study import run
from tests.market.systems import row, series, small

BIG = row("Big", "thermal", 1, 100, min_mw=100, must_run=True, energy_offer=10, fuel_cost=4)
GAS = row("Gas", "thermal", 40, 50, inertia_s=5, pfr_mw=25, energy_offer=50, inertia_offer=1)
NO_NADIR = {"max_deviation_hz": 10}

# Inertia and response that cost nothing, for the cases that are about energy.
FREE_SECURITY = [
    row("Flywheel", "condenser", 1, 1000, inertia_s=100, must_run=True),
    row("Reserve", "storage", 100, 10, efr_mw=10),
]


@pytest.fixture(scope="module")
def rocof_bound():
    """Losing 100 MW at 1 Hz/s needs 2,500 MW·s, which is ten gas units, and 100 MW of PFR."""
    return run(small([BIG, GAS | {"response_offer": 2}], [200], frequency=NO_NADIR))


def test_the_schedule_and_prices_when_rocof_binds(rocof_bound):
    expected = {
        "inertia_mws": 2500,
        "pfr_mw": 100,
        "rocof_hz_per_s": 1,
        "nadir_deviation_hz": 5,
        "cost": 100 * 10 + 100 * 50 + 2500 * 1 + 100 * 2,
        "energy_price": 50,
        "inertia_price": 1,
        "pfr_price": 2,
        "efr_price": 2,
        "loss_price": 25 * 1 + 2,
        "rocof_bill": 2500,
        "nadir_bill": 0,
        "qss_bill": 200,
    }
    assert dict(rocof_bound.hours.loc[0, list(expected)]) == approx(expected, abs=1e-4)


def test_who_pays_when_rocof_binds(rocof_bound):
    """Alone, a gas unit's 10 MW needs only PFR: 2 for the offer and 5 to keep a MW spinning."""
    groups = rocof_bound.groups
    assert list(groups["units_running"]) == [1, 10]
    assert list(groups["standalone_cost"]) == approx([2700, 70])
    assert list(groups["proportional"]) == approx([2700 * 27 / 34, 2700 * 7 / 34])
    assert list(groups["shapley"]) == approx([2700 - 700 / 11, 700 / 11])
    assert list(groups["nucleolus"]) == approx([2700 - 700 / 11, 700 / 11])
    assert rocof_bound.summary["cross_subsidy"]["proportional"] == approx(2700 * 7 / 34 - 70)


def test_who_earns_when_rocof_binds(rocof_bound):
    groups = rocof_bound.groups
    assert list(groups["energy_revenue"]) == approx([5000, 5000])
    assert list(groups["inertia_revenue"]) == approx([0, 2500])
    assert list(groups["pfr_revenue"]) == approx([0, 200])
    assert list(groups["profit"]) == approx([5000 - 400, 5000 + 2700])


@pytest.mark.parametrize("nadir_model", ["ramps", "cone"])
def test_the_nadir_spends_as_much_on_inertia_as_on_pfr(nadir_model):
    """H × PFR must be 100² × 10 × 50 / (4 × 0.8). At offers of 1 and 16 that is 5,000 × 312.5."""
    fleet = [BIG, GAS | {"response_offer": 16}]
    hour = run(small(fleet, [200], frequency={"nadir_model": nadir_model})).hours.iloc[0]
    assert hour["inertia_mws"] == approx(5000)
    assert hour["pfr_mw"] == approx(312.5, rel=1e-4)
    assert hour["nadir_deviation_hz"] == approx(0.8, rel=1e-4)
    assert hour["bill"] == hour["nadir_bill"] == approx(10_000, rel=2e-3)


def test_condensers_replace_dearer_inertia_and_pay_nothing():
    """Four gas units still run, for 100 MW and its PFR. Condensers bring 1,500 MW·s more."""
    condenser = row("Condenser", "condenser", 10, 100, inertia_s=5, inertia_offer=0.2)
    result = run(small([BIG, GAS | {"response_offer": 2}, condenser], [200], frequency=NO_NADIR))
    assert list(result.groups["units_on"]) == [1, 4, 3]
    assert result.summary["cost"] == approx(6000 + 1000 * 1 + 1500 * 0.2 + 200)
    assert result.hours["inertia_price"][0] == approx(0.2)
    assert series(result, "Condenser", "inertia_revenue") == approx([300])
    assert not result.payments.loc["Condenser"].any()


@pytest.mark.parametrize(
    ("times", "hours_on"),
    [
        ({}, [1, 0, 0, 1, 0]),
        ({"min_down_h": 2}, [1, 0, 0, 1, 0]),
        ({"min_down_h": 2, "start_up_h": 1}, [0, 0, 0, 1, 0]),
        ({"min_up_h": 2}, [1, 0, 0, 0, 0]),
    ],
)
def test_minimum_times_keep_a_cheap_unit_off(times, hours_on):
    """Steam fits only the hours of high demand. Being on in the first hour is no start."""
    steam = row("Steam", "thermal", 1, 100, min_mw=80, energy_offer=10, **times)
    diesel = row("Diesel", "thermal", 1, 100, energy_offer=90)
    result = run(small([steam, diesel, *FREE_SECURITY], [90, 20, 20, 100, 20]))
    assert list(series(result, "Steam", "units_on")) == hours_on


def test_a_store_moves_cheap_energy_and_ends_as_it_began():
    """Each MWh bought at 10 gives back 0.9 × 0.8 MWh, in place of diesel at 90."""
    store = row("Store", "storage", 1, 50, storage_mwh=200)
    store |= {"charge_efficiency": 0.9, "discharge_efficiency": 0.8}
    steam = row("Steam", "thermal", 1, 100, energy_offer=10)
    diesel = row("Diesel", "thermal", 1, 100, energy_offer=90)
    result = run(small([steam, diesel, store, *FREE_SECURITY], [20, 180]))
    assert series(result, "Store", "charging_mw") == approx([50, 0])
    assert series(result, "Store", "output_mw") == approx([0, 36])
    assert series(result, "Store", "stored_mwh") == approx([145, 100])
    assert list(series(result, "Store", "units_running")) == [0, 1]
    assert series(result, "Store", "energy_revenue") == approx([-500, 36 * 90])


def test_a_store_does_not_burn_subsidised_wind_by_charging_as_it_discharges():
    wind = row("Wind", "renewable", 1, 200, profile="wind", energy_offer=-50)
    store = row("Store", "storage", 2, 50, storage_mwh=10, charge_efficiency=0.5, start_charge=1)
    result = run(small([wind, store, *FREE_SECURITY], [100], {"wind": [1]}))
    assert result.summary["cost"] == approx(-50 * 100)
    assert result.summary["relaxed_cost"] < result.summary["cost"]


def test_demand_that_cannot_be_met_goes_unserved_at_its_value():
    result = run(small([BIG, *FREE_SECURITY], [100, 130], market={"value_of_lost_load": 1000}))
    assert list(result.hours["unserved_mw"]) == approx([0, 30])
    assert result.hours["energy_price"][1] == approx(1000)
    assert result.summary["cost"] == approx(200 * 10 + 30 * 1000)


@pytest.mark.parametrize(("curtailment", "farms"), [("fewest-units", [3, 1]), ("pro-rata", [5, 2])])
def test_curtailment_is_shared_by_groups_and_then_by_the_setting(curtailment, farms):
    """Half of the 400 MW and the 100 MW that are available is used."""
    large = row("Large", "renewable", 5, 100, profile="wind")
    lesser = row("Lesser", "renewable", 2, 50, profile="sun")
    factors, market = {"wind": [0.8], "sun": [1]}, {"curtailment": curtailment}
    result = run(small([large, lesser, *FREE_SECURITY], [250], factors, market=market))
    assert list(result.groups["output_mw"][:2]) == approx([200, 50])
    assert list(result.groups["units_running"][:2]) == farms
    assert result.hours["secured_mw"][0] == approx(80)
    assert result.hours["loss_mw"][0] == approx(200 / farms[0])
