"""What produces in each hour."""

import altair as alt
import pandas as pd

from ascost.report import bars, marks, tables, text, timelines
from ascost.report.colours import INK
from ascost.report.figure import Figure
from ascost.report.lens import Lens

_CURTAILED, _UNSERVED, _DEMAND = "Curtailed", "Unserved demand", "Demand"
_CURTAILED_COLOUR, _UNSERVED_COLOUR = "rgba(138, 143, 152, 0.3)", "#ff1f3d"
_MW_TO_SHOW_GW = 5000


def the_mix(lens: Lens) -> str:
    """The main producer, the curtailment, and whose unit is the largest loss."""
    energy, curtailed = tables.energy_mwh(lens.result), lens.grid("curtailed_mw").sum().sum()
    if not energy.sum():
        return f"Nothing produces during the {lens.period}."
    sentence = (
        f"{energy.idxmax()} produces {text.percent(energy.max() / energy.sum())} of the energy"
    )
    if curtailed >= 0.5:
        possible = curtailed + energy[lens.result.fleet["kind"] == "renewable"].sum()
        sentence += f", and {text.percent(curtailed / possible)} of renewable output is curtailed"
    largest = tables.largest_unit(lens.result, lens.market)
    if not (hours := lens.grid("sets_loss")[largest].sum()):
        return f"{sentence}."
    return (
        f"{sentence}. A unit of {largest} is the largest {'load' if lens.market else 'loss'} in "
        f"{hours:,.0f} of {text.counted(len(lens.result.hours), 'hour')}."
    )


def stack(lens: Lens) -> Figure:
    """Output by group with curtailment on top, charging below zero, and demand as a line."""
    unit, size = _power_unit(lens)
    extras = {
        _own_name(lens, _UNSERVED): lens.hourly("unserved_mw").to_numpy(),
        _own_name(lens, _CURTAILED): lens.grid("curtailed_mw").sum(axis=1).to_numpy(),
    }
    above = pd.concat(
        [lens.folded(lens.grid("output_mw")), pd.DataFrame(extras, lens.grid("output_mw").index)],
        axis=1,
    )
    demand = _own_name(lens, _DEMAND)
    parts = {
        "supply": above,
        "charging": -lens.folded(lens.grid("charging_mw")),
        "demand": lens.hourly("demand_mw").to_frame(demand),
    }
    frames = [timelines.long_form(lens, t / size).assign(part=part) for part, t in parts.items()]
    data = pd.concat(frames, ignore_index=True).assign(unit=unit)
    data = data[(data["value"] != 0) | (data["part"] == "demand")].sort_values(
        "time", kind="stable"
    )
    colours = lens.palette.colours | dict(
        zip(extras, (_UNSERVED_COLOUR, _CURTAILED_COLOUR), strict=True)
    )
    shown = {label: colour for label, colour in colours.items() if label in set(data["group"])}
    areas = timelines.stack(lens, bars.Measure("Power", unit=unit), shown)
    line = timelines.stepped(lens, alt.Chart().mark_line(color=INK, strokeWidth=1.5))
    line = marks.with_tooltip(
        line.encode(y="value:Q"), {"Demand": marks.as_number("value", unit, ",.1f")}
    )
    layers = [
        alt.LayerChart(layer=[areas]).transform_filter("datum.part != 'demand'"),
        line.transform_filter("datum.part == 'demand'"),
    ]
    note = timelines.notes(lens, "The line is demand. Storage that is charging is below zero.")
    return Figure(
        "What produces, hour by hour", alt.LayerChart(layer=layers, height=400), data, note
    )


def energy(lens: Lens) -> Figure:
    """Each group's energy over the horizon, now and in the baseline."""
    unit, size = _power_unit(lens)

    def produced(side: Lens) -> pd.DataFrame:
        return side.totals(tables.energy_mwh(side.result).to_frame(f"{unit}h") / size)

    data = bars.long_form(produced(lens), "unit", produced(lens.before) if lens.before else None)
    chart = bars.side_by_side(
        data, bars.Measure("Energy", unit=f"{unit}h"), "group", lens.palette.colours
    )
    return Figure("How each technology's energy has moved", chart, data, bars.BASELINE_NOTE)


def _power_unit(lens: Lens) -> tuple[str, float]:
    return ("GW", 1000.0) if lens.hourly("demand_mw").max() >= _MW_TO_SHOW_GW else ("MW", 1.0)


def _own_name(lens: Lens, name: str) -> str:
    """A name for something that is not a group, even in a fleet that has a group of that name."""
    while name in lens.palette.colours:
        name += "*"
    return name
