"""Ω: what the services would cost if one unit were the largest loss."""

import altair as alt
import pandas as pd

from ascost.report import bars, marks, text, timelines
from ascost.report.figure import Figure
from ascost.report.lens import PENNY, Lens

MEANING = (
    "A unit's stand-alone cost, Ω, is what the bill would be if that unit were the largest loss. "
    "The three rules share each hour's bill by it."
)

_DISTINCT_POINTS = 200  # along each axis of a long horizon's scatter


def the_costs(lens: Lens) -> str:
    """The dearest unit beside the one nearest to half its size."""
    running = lens.grid("units_running") > 0
    cost, size = (lens.grid(name).where(running).mean() for name in ("standalone_cost", "unit_mw"))
    if not cost.max() >= PENNY:
        return f"No unit would need to buy any services on its own during the {lens.period}."
    top = cost.idxmax()
    sentence = (
        f"On its own, one unit of {top} (typically {size[top]:,.0f} MW) would need "
        f"{lens.money(cost[top])} of services for each hour that it runs."
    )
    smaller = size[size < 0.8 * size[top]]
    if smaller.empty:
        return sentence
    other = (smaller - size[top] / 2).abs().idxmin()
    return (
        f"{sentence} One of {other}, at {text.percent(size[other] / size[top])} of that size, "
        f"would need {text.percent(cost[other] / cost[top])} as much."
    )


def over_time(lens: Lens) -> Figure:
    """Ω of one running unit of each group."""
    data, bill = timelines.long_form(lens, lens.of_largest("standalone_cost")), lens.hourly("bill")
    top = timelines.ceiling(lens, bill)
    chart = timelines.lines(lens, data, _cost(lens), top)
    said = "The top line is the bill. A gap is an hour in which no unit of the group runs."
    note = timelines.notes(lens, said, _folding(lens), timelines.clip_note(lens, "Ω", top, bill))
    return Figure("Stand-alone cost of one unit, hour by hour", chart, data, note)


def unit_output(lens: Lens) -> Figure:
    """The loss that one running unit of each group would be."""
    data = timelines.long_form(lens, lens.of_largest("unit_mw"))
    chart = timelines.lines(lens, data, bars.Measure(_size_name(lens), unit="MW"))
    title = f"{_size_name(lens)}, hour by hour"
    return Figure(title, chart, data, timelines.notes(lens, _folding(lens)))


def against_output(lens: Lens) -> Figure:
    """A point for each group and hour."""
    columns = {name: lens.of_largest(name).stack() for name in ("unit_mw", "standalone_cost")}
    data = pd.DataFrame(columns).dropna()
    if lens.step_h > 1:
        cells = (data / data.max() * _DISTINCT_POINTS).round().reset_index("group")
        data = data[~cells.duplicated().to_numpy()]
    data, top = data.reset_index(), timelines.ceiling(lens, lens.hourly("bill"))
    points = alt.Chart(mark={"type": "circle", "size": 55, "opacity": 0.7}, height=360).encode(
        x=alt.X("unit_mw:Q", axis=marks.number_axis(f"{_size_name(lens)} (MW)")),
        y=timelines.value_y(_cost(lens), "standalone_cost", top),
        color=alt.Color("group:N", scale=lens.palette.scale(data["group"]), legend=marks.LEGEND),
    )
    tips = {
        "Group": marks.as_text("group"),
        "Time": marks.as_time(),
        "Size": marks.as_number("unit_mw", "MW"),
        "Stand-alone cost": marks.as_money("standalone_cost", lens.currency),
    }
    notes = [
        "Each point is one unit in one hour.",
        "Points that would overlap are drawn once." if lens.step_h > 1 else "",
        _folding(lens),
        timelines.clip_note(lens, "Ω", top, lens.hourly("bill")),
    ]
    title = "Stand-alone cost against the size of the loss"
    return Figure(title, marks.with_tooltip(points, tips), data, " ".join(filter(None, notes)))


def against_baseline(lens: Lens) -> Figure:
    """Each group's mean Ω while it runs, now and in the baseline."""

    def mean(side: Lens) -> pd.DataFrame:
        return side.of_largest("standalone_cost").mean().to_frame("mean while running")

    data = bars.long_form(mean(lens), "measure", mean(lens.before) if lens.before else None)
    measure = bars.Measure("Mean Ω of one running unit", lens.currency, "h")
    chart = bars.side_by_side(data, measure, "group", lens.palette.colours)
    return Figure("How stand-alone costs have moved", chart, data, bars.BASELINE_NOTE)


def _cost(lens: Lens) -> bars.Measure:
    return bars.Measure("Ω of one unit", lens.currency, "h")


def _size_name(lens: Lens) -> str:
    return "Draw of one load" if lens.market else "Output of one unit"


def _folding(lens: Lens) -> str:
    folded = (lens.labels != lens.labels.index).any()
    return 'Each "Other" shows its largest running unit.' if folded else ""
