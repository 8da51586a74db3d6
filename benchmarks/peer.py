"""The peer: PyPSA's energy-only integer unit commitment of the same fleet and hours."""

import logging
import warnings

import numpy as np
import pandas as pd
import pypsa
from pyomo.common.tee import capture_output

from ascost.scenario.group import Group
from ascost.scenario.system import System

GAP = 0.001
_BUS = "grid"

pypsa.options.api.legacy_string_dtype = True  # its default, which it warns about until it is set


def network(system: System) -> pypsa.Network:
    """Thermal units are single. Renewables and storage are pooled, group by group."""
    grid, demand_mw = pypsa.Network(), system.profiles.demand_mw
    grid.set_snapshots(pd.RangeIndex(system.hours))
    grid.add("Bus", _BUS)
    grid.add("Load", "demand", bus=_BUS, p_set=pd.Series(demand_mw))
    lost_load = system.market.value_of_lost_load
    grid.add("Generator", "unserved", bus=_BUS, p_nom=demand_mw.max(), marginal_cost=lost_load)
    adders = {"thermal": _add_thermal, "renewable": _add_renewable, "storage": _add_storage}
    for group in system.groups:
        if group.count and group.generates:
            adders[group.kind](grid, group, system)
    return grid


def solve(grid: pypsa.Network) -> float:
    """Build and solve the problem with HiGHS on one thread. Gives its cost."""
    logging.disable(logging.WARNING)
    with warnings.catch_warnings(action="ignore"), capture_output(capture_fd=True):
        options = {"mip_rel_gap": GAP, "threads": 1, "output_flag": False}
        _, condition = grid.optimize(
            solver_name="highs", solver_options=options, io_api="direct", progress=False
        )
    logging.disable(logging.NOTSET)
    if condition != "optimal":
        raise RuntimeError(f"PyPSA ended with: {condition}")
    return float(grid.objective)


def _add_thermal(grid: pypsa.Network, group: Group, _: System) -> None:
    grid.add(
        "Generator",
        [f"{group.name} {unit}" for unit in range(group.count)],
        bus=_BUS,
        p_nom=group.max_mw,
        p_min_pu=group.min_mw / group.max_mw,
        marginal_cost=group.energy_offer,
        committable=not group.must_run,
        min_up_time=group.min_up_h,
        min_down_time=group.min_down_h + group.start_up_h,
        up_time_before=0,
    )


def _add_renewable(grid: pypsa.Network, group: Group, system: System) -> None:
    grid.add(
        "Generator",
        group.name,
        bus=_BUS,
        p_nom=group.capacity_mw,
        p_max_pu=pd.Series(system.unit_limit_mw(group) / group.max_mw),
        marginal_cost=group.energy_offer,
    )


def _add_storage(grid: pypsa.Network, group: Group, system: System) -> None:
    capacity_mwh = group.count * group.storage_mwh
    at_the_end = pd.Series(np.nan, index=range(system.hours))
    at_the_end.iloc[-1] = (group.end_charge - group.min_charge) * capacity_mwh
    grid.add(
        "StorageUnit",
        group.name,
        bus=_BUS,
        p_nom=group.capacity_mw,
        max_hours=(1 - group.min_charge) * group.storage_mwh / group.max_mw,
        efficiency_store=group.charge_efficiency,
        efficiency_dispatch=group.discharge_efficiency,
        state_of_charge_initial=(group.start_charge - group.min_charge) * capacity_mwh,
        state_of_charge_set=at_the_end,
        marginal_cost=group.energy_offer,
    )
