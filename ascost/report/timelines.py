"""Charts over time. Each row of the data has a `time`, and holds for one step from then."""

from typing import Any

import altair as alt
import pandas as pd

from ascost.report import marks, text
from ascost.report.bars import Measure
from ascost.report.colours import INK, SERIES, colour_scale
from ascost.report.lens import Lens

_HOUR_MS = 3_600_000


def long_form(lens: Lens, hourly: pd.DataFrame) -> pd.DataFrame:
    """A column for each group as rows of `time`, `group` and `value`, less the idle groups."""
    steps = lens.in_steps(hourly.loc[:, (hourly.abs() > 1e-6).any()])
    columns = {
        "time": steps.index.repeat(len(steps.columns)),
        "group": list(steps.columns) * len(steps),
        "value": steps.to_numpy(float).ravel(),
    }
    return pd.DataFrame(columns)


def ceiling(lens: Lens, hourly: pd.Series, before: pd.Series | None = None) -> float | None:
    """Where to clip a series whose hours of scarcity would flatten the rest, if they would."""
    peak, usual = hourly.max(), hourly[lens.calm()].max()
    if before is not None and lens.before is not None:
        calm = lens.before.calm().reindex(before.index, fill_value=False)
        peak, usual = max(peak, before.max()), pd.Series([usual, before[calm].max()]).max()
    return float(1.25 * usual) if usual > 0 and peak > 2.5 * usual else None


def clip_note(lens: Lens, name: str, top: float | None, *series: pd.Series | None) -> str:
    """Says that a series is clipped, and what it hides."""
    if top is None:
        return ""
    both = pd.concat([values for values in series if values is not None], axis=1).max(axis=1)
    return (
        f"{name} is clipped at {lens.money(top)}: in {text.counted((both > top).sum(), 'hour')} "
        f"of scarcity it is higher, up to {lens.money(both.max())}."
    )


def notes(lens: Lens, *sentences: str, compared: bool = False) -> str:
    """A time chart's note, with what is said of every such chart."""
    said = [*sentences, "Each step is a day's mean." if lens.step_h > 1 else ""]
    if compared and lens.before is not None:
        same = lens.before.hourly("time").iloc[0] == lens.hourly("time").iloc[0]
        said.append(
            f"The dashed line is the baseline{'' if same else ', from its own first hour'}."
        )
    return " ".join(filter(None, said))


def value_y(measure: Measure, field: str = "value", top: float | None = None) -> alt.Y:
    """The upright axis, clipped at `top`."""
    scale: dict[str, Any] = {} if top is None else {"domainMax": top, "clamp": True, "nice": False}
    return alt.Y(f"{field}:Q", axis=measure.axis() | {"minExtent": 48}, scale=scale)


def stepped(lens: Lens, chart: alt.Chart, titled: bool = True) -> alt.Chart:
    """A line or an area that stays level through each step, so that even one hour shows."""
    ends = f"[datum.time, datum.time + {lens.step_h * _HOUR_MS - 1}]"
    flat = chart.transform_calculate(instant=ends).transform_flatten(["instant"])
    return flat.encode(x=marks.time_x("instant", titled))


def spanned(lens: Lens, chart: alt.Chart, titled: bool = True) -> alt.Chart:
    """A rectangle as wide as each step."""
    ends = {"instant": "datum.time", "until": f"datum.time + {lens.step_h * _HOUR_MS}"}
    return chart.transform_calculate(**ends).encode(x=marks.time_x("instant", titled), x2="until")


def against_baseline(
    lens: Lens, field: str, y: alt.Y, tips: dict[str, str], titled: bool = True
) -> alt.LayerChart:
    """One field as a line, `baseline_FIELD` dashed, and a tooltip anywhere in each step."""
    layers = [alt.Chart().mark_line(color=SERIES[0], clip=True).encode(y=y)]
    if lens.before is not None:
        dashed = alt.Chart().mark_line(color=INK, strokeDash=[4, 3], strokeWidth=1.2, clip=True)
        layers.append(dashed.encode(y=f"baseline_{field}:Q"))
    target = spanned(lens, alt.Chart().mark_rect(opacity=0, clip=True), titled)
    lines = (stepped(lens, layer, titled) for layer in layers)
    return alt.LayerChart(
        layer=[*lines, marks.with_tooltip(target, {"Time": marks.as_time()} | tips)]
    )


def lines(
    lens: Lens, data: pd.DataFrame, measure: Measure, top: float | None = None
) -> alt.LayerChart:
    """A line for each group."""
    colour = alt.Color("group:N", scale=lens.palette.scale(data["group"]), legend=marks.LEGEND)
    drawn = stepped(lens, alt.Chart().mark_line(strokeWidth=2))
    target = stepped(lens, alt.Chart().mark_circle(size=120, opacity=0))
    layers = [drawn, marks.with_tooltip(target, _tips(measure))]
    return alt.LayerChart(layer=layers, height=320).encode(
        y=value_y(measure, top=top), color=colour
    )


def stack(
    lens: Lens, measure: Measure, colours: dict[str, str], top: float | None = None
) -> alt.Chart:
    """Each step's rows stacked in their order, up if positive and down if not, as far as `top`."""
    y = value_y(measure, "low")
    if top is not None:
        y = y.scale(domain=[-top, top], clamp=True, nice=False)
    colour = alt.Color("group:N", scale=colour_scale(colours), legend=marks.LEGEND)
    rects = (
        alt.Chart()
        .mark_rect(strokeWidth=0.6)
        .transform_stack(stack="value", groupby=["time"], as_=["low", "high"])
        .encode(y=y, y2="high", color=colour)
        .encode(stroke=alt.Stroke("group:N", scale=colour_scale(colours), legend=None))
    )
    return marks.with_tooltip(spanned(lens, rects), _tips(measure))


def _tips(measure: Measure) -> dict[str, str]:
    shown = measure.shown("datum.value")
    return {"Time": marks.as_time(), "Group": marks.as_text("group"), measure.title: shown}
