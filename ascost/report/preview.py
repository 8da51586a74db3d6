"""A scenario before it is solved: what it holds, and what looks amiss."""

import altair as alt
import numpy as np
import pandas as pd

from ascost.inputs.profiles import HOUR
from ascost.inputs.scenario import WEEK_H, Scenario
from ascost.inputs.system import System
from ascost.report import marks, text
from ascost.report.colours import SERIES, colour_scale, palette
from ascost.report.figure import Figure

_MOST_HOURLY = 2 * WEEK_H
_MOST_POINTS = 1000


def summary(scenario: Scenario) -> list[str]:
    """The fleet, the profiles and the settings, a sentence each."""
    system, frequency = _whole(scenario), scenario.frequency
    present = [group for group in system.groups if group.count]
    capacity_mw = sum(group.capacity_mw for group in present if group.generates)
    times, demand = system.profiles.times, system.profiles.demand_mw
    source = "The built-in synthetic year" if scenario.is_synthetic else "The profiles"
    first = scenario.profiles.start + scenario.horizon.start * HOUR
    return [
        f"The fleet has {text.counted(sum(group.count for group in present), 'unit')} in "
        f"{text.counted(len(present), 'group')}, and can generate {text.number(capacity_mw)} MW.",
        f"{source}: {text.counted(len(times), 'hour')}, from {times[0]:%d %b %Y %H:%M} to "
        f"{times[-1]:%d %b %Y %H:%M} UTC. Demand runs from {text.number(demand.min())} to "
        f"{text.number(demand.max())} MW{', as scaled' * (scenario.peak_demand_mw is not None)}.",
        f"The system runs at {frequency.nominal_hz:g} Hz, and money is in {scenario.currency}."
        + " The loss of a load is secured too." * (scenario.over_frequency is not None),
        f"The study opens on {text.counted(len(scenario.horizon), 'hour')} from {first:%d %b %Y}.",
    ]


def cautions(scenario: Scenario) -> list[str]:
    """What is valid, and yet is more likely a slip than meant."""
    system, found = _whole(scenario), []
    present = [group for group in system.groups if group.count and group.generates]
    lost_load = scenario.market.value_of_lost_load
    if dear := [group.name for group in present if group.energy_offer >= lost_load]:
        found.append(
            f"The value of lost load, {text.money(lost_load, scenario.currency)} per MWh, is no "
            f"more than the offer of {text.listed(dear)}, so demand would go unserved first. "
            "Is it in the same currency as the offers?"
        )
    short = system.profiles.demand_mw > _available_mw(system, ("thermal", "renewable", "storage"))
    if short.any():
        found.append(
            f"In {text.counted(short.sum(), 'hour')}, demand is above all that the fleet could "
            "produce, so some will go unserved. Check the fleet and the peak of demand."
        )
    return found


def capacity_figure(scenario: Scenario) -> Figure:
    """Each group's total rating."""
    colours = palette(scenario)
    rows = [(colours.labels[g.name], g.count, g.capacity_mw) for g in scenario.studied_fleet()]
    data = pd.DataFrame(rows, columns=["group", "units", "capacity_mw"])
    data = data.groupby("group", sort=False, as_index=False).sum()
    chart = (
        alt.Chart(height=max(22 * len(data) + 60, 160))
        .mark_bar()
        .encode(
            x=alt.X("capacity_mw:Q", axis=marks.number_axis("Capacity (MW)")),
            y=alt.Y("group:N", sort=None, axis=marks.name_axis()),
            color=alt.Color("group:N", scale=colours.scale(), legend=None),
        )
    )
    tips = {
        "Group": marks.as_text("group"),
        "Units": marks.as_number("units"),
        "Capacity": marks.as_number("capacity_mw", "MW"),
    }
    return Figure("The fleet", marks.with_tooltip(chart, tips), data)


def demand_figure(scenario: Scenario) -> Figure:
    """Demand beside what the renewables could produce, over all of the profiles."""
    system = _whole(scenario)
    series = {
        "Demand": system.profiles.demand_mw,
        "Renewables": _available_mw(system, ("renewable",)),
    }
    wide, note = pd.DataFrame(series, index=system.profiles.times), "Each hour"
    if system.hours > _MOST_HOURLY:
        days = -(-system.hours // (24 * _MOST_POINTS))
        wide = wide.resample(f"{24 * days}h").mean()
        note = "Daily means" if days == 1 else f"Means over {days} days"
    data = wide.reset_index().melt("time", var_name="series", value_name="power_mw")
    colours = colour_scale(dict(zip(series, (SERIES[1], SERIES[0]), strict=True)))
    chart = (
        alt.Chart(height=300)
        .mark_line(strokeWidth=1.5, point=system.hours == 1)
        .encode(
            x=marks.time_x(),
            y=alt.Y("power_mw:Q", axis=marks.number_axis("Power (MW)")),
            color=alt.Color("series:N", scale=colours, legend=marks.LEGEND),
        )
    )
    tips = {
        "From": marks.as_time(),
        "Series": marks.as_text("series"),
        "Power": marks.as_number("power_mw", "MW"),
    }
    note += ", with renewables before any curtailment."
    title = "The synthetic year" if scenario.is_synthetic else "The profiles"
    return Figure(title, marks.with_tooltip(chart, tips), data, note)


def profiles_table(scenario: Scenario) -> pd.DataFrame:
    """A row for each profile: its mean and highest capacity factor, and who follows it."""
    fleet = [group for group in scenario.studied_fleet() if group.count]
    rows = {
        name: (
            text.percent(factors.mean()),
            text.percent(factors.max()),
            text.listed([group.name for group in fleet if group.profile == name]) or "no group",
        )
        for name, factors in scenario.profiles.factors.items()
    }
    return pd.DataFrame.from_dict(rows, "index", columns=["Mean", "Highest", "Followed by"])


def _whole(scenario: Scenario) -> System:
    """The system over every hour of its profiles, which may be more than one study can take."""
    return scenario.model_copy(update={"start": None, "hours": len(scenario.profiles)}).system()


def _available_mw(system: System, kinds: tuple[str, ...]) -> np.ndarray:
    groups = (group for group in system.groups if group.count and group.kind in kinds)
    return sum((g.count * system.unit_limit_mw(g) for g in groups), np.zeros(system.hours))
