"""Ω: what the services would cost if one unit were the largest loss."""

import altair as alt
import pandas as pd

from ascost.report import bars, marks, text, timelines
from ascost.report.colours import NEUTRAL
from ascost.report.figure import Figure, template
from ascost.report.lens import BASELINE, PENNY, Lens
from ascost.report.marks import Measure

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
    top = str(cost.idxmax())
    sentence = (
        f"On its own, one unit of {top} (typically {size[top]:,.0f} MW) would need "
        f"{lens.money(cost[top])} of services for each hour that it runs."
    )
    smaller = size[size < 0.8 * size[top]]
    if smaller.empty:
        return sentence
    other = str((smaller - size[top] / 2).abs().idxmin())
    return (
        f"{sentence} One of {other}, at {text.percent(size[other] / size[top])} of that size, "
        f"would need {text.percent(cost[other] / cost[top])} as much."
    )


def over_time(lens: Lens) -> Figure:
    """Ω of one running unit of each group."""
    data = timelines.with_baseline(lens, lambda side: side.of_largest("standalone_cost"))
    top, clipped = _ceiling(lens)
    chart = timelines.lines(lens.step_h, _cost(lens), _colours(lens, data), "baseline" in data, top)
    said = "The top solid line is the bill. A gap is an hour in which no unit of the group runs."
    note = timelines.notes(lens, said, _folding(lens), clipped, compared=True)
    return Figure(f"Stand-alone cost of one unit, {lens.by_step}", chart, data, note)


def unit_output(lens: Lens) -> Figure:
    """The loss that one running unit of each group would be."""
    data = timelines.with_baseline(lens, lambda side: side.of_largest("unit_mw"))
    chart = timelines.lines(lens.step_h, _size(lens), _colours(lens, data), "baseline" in data)
    title = f"{_size(lens).title}, {lens.by_step}"
    return Figure(title, chart, data, timelines.notes(lens, _folding(lens), compared=True))


def against_output(lens: Lens) -> Figure:
    """A point for each group and hour."""
    data, (top, clipped) = _points(lens), _ceiling(lens)
    colours = _colours(lens, data)
    if lens.before is not None:
        sides = [_points(lens.before).assign(case=BASELINE), data.assign(case="Current")]
        data = pd.concat(sides, ignore_index=True)
    chart = _scatter(_size(lens), _cost(lens), colours, "case" in data, top)
    notes = [
        "Each point is one unit in one hour.",
        "Grey rings are the baseline." if lens.before else "",
        "Points that would overlap are drawn once." if lens.step_h > 1 else "",
        _folding(lens),
        clipped,
    ]
    title = "Stand-alone cost against the size of the loss"
    return Figure(title, chart, data, " ".join(filter(None, notes)))


def against_baseline(lens: Lens) -> Figure:
    """Each group's mean Ω while it runs, now and in the baseline."""

    def mean(side: Lens) -> pd.DataFrame:
        return side.of_largest("standalone_cost").mean().to_frame("mean while running")

    data = bars.long_form(mean(lens), "measure", mean(lens.before) if lens.before else None)
    measure = Measure("Mean Ω of one running unit", lens.currency, "h")
    chart = bars.side_by_side(data, measure, "group", lens.palette.colours)
    return Figure("How stand-alone costs have moved", chart, data, bars.BASELINE_NOTE)


def _points(lens: Lens) -> pd.DataFrame:
    columns = {name: lens.of_largest(name).stack() for name in ("unit_mw", "standalone_cost")}
    data = pd.DataFrame(columns).dropna()
    if lens.step_h > 1:
        cells = (data / data.max() * _DISTINCT_POINTS).round().reset_index("group")
        data = data[~cells.duplicated().to_numpy()]
    return data.reset_index()


def _ceiling(lens: Lens) -> tuple[float | None, str]:
    """Where Ω is clipped, and the note that says so. No Ω is above the bill."""
    bills = lens.hourly("bill"), lens.before.hourly("bill") if lens.before else None
    top = timelines.ceiling(lens, *bills)
    return top, timelines.clip_note(lens, "Ω", top, *bills)


def _cost(lens: Lens) -> Measure:
    return Measure("Ω of one unit", lens.currency, "h")


def _size(lens: Lens) -> Measure:
    return Measure("Draw of one load" if lens.market else "Output of one unit", unit="MW")


def _colours(lens: Lens, data: pd.DataFrame) -> dict[str, str]:
    return lens.palette.of(data["group"].unique())


def _folding(lens: Lens) -> str:
    folded = (lens.labels != lens.labels.index).any()
    return 'Each "Other" shows its largest running unit.' if folded else ""


@template
def _scatter(
    size: Measure, cost: Measure, colours: dict[str, str], compared: bool, top: float | None
) -> alt.LayerChart:
    tips = {
        "Group": marks.as_text("group"),
        "Time": marks.as_time(),
        size.title: size.shown("datum.unit_mw"),
        "Stand-alone cost": cost.shown("datum.standalone_cost"),
    }
    points = alt.Chart().mark_circle(size=55, opacity=0.7)
    layers = [points.encode(color=marks.colour("group", colours))]
    if compared:
        rings = alt.Chart().mark_point(size=55, color=NEUTRAL, strokeWidth=1, opacity=0.6)
        layers = [
            rings.transform_filter(f"datum.case == '{BASELINE}'"),
            layers[0].transform_filter(f"datum.case != '{BASELINE}'"),
        ]
        tips["Scenario"] = marks.as_text("case")
    y = timelines.value_y(cost, "standalone_cost")
    chart = alt.LayerChart(layer=[marks.with_tooltip(layer, tips) for layer in layers], height=340)
    return chart.encode(
        x=alt.X("unit_mw:Q", axis=size.axis()),
        y=y if top is None else y.scale(domainMax=top, clamp=True, nice=False),
    )
