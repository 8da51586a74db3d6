"""Horizontal bars by group. Each row of the data has a `group` and a `value`."""

from dataclasses import dataclass
from typing import Any

import altair as alt
import pandas as pd

from ascost.report import marks, text
from ascost.report.colours import INK, colour_scale

BASELINE_NOTE = "The upright line marks the baseline, and the change from it is in brackets."

_CHANGE = "(datum.value - datum.baseline)"


@dataclass(frozen=True)
class Measure:
    """What the bars' length stands for: money, or else a quantity in `unit`."""

    title: str
    currency: str = ""
    unit: str = ""

    def axis(self) -> dict[str, Any]:
        """Its axis."""
        if self.currency:
            return marks.money_axis(self.title, self.currency, self.unit)
        return marks.number_axis(f"{self.title} ({self.unit})")

    def shown(self, value: str) -> str:
        """A Vega expression that writes one of its values."""
        if self.currency:
            return text.money_expr(self.currency, value)
        return f"format({value}, abs({value}) < 10 ? ',.2~f' : ',.0f') + ' {self.unit}'"


def long_form(table: pd.DataFrame, series: str, before: pd.DataFrame | None) -> pd.DataFrame:
    """A table by group as rows of `group`, `series`, `value` and, if there is one, `baseline`.

    Groups with nothing to show are left out, and the largest come first.
    """
    sides = {"value": table} if before is None else {"value": table, "baseline": before}
    groups = table.index if before is None else table.index.union(before.index, sort=False)
    sides = {name: side.reindex(groups, fill_value=0.0) for name, side in sides.items()}
    size = pd.concat(sides.values(), axis=1).abs().max(axis=1)
    kept = size[size > 0.005].sort_values(ascending=False, kind="stable").index
    columns = {
        "group": kept.repeat(len(table.columns)),
        series: list(table.columns) * len(kept),
        **{name: side.loc[kept].to_numpy(float).ravel() for name, side in sides.items()},
    }
    return pd.DataFrame(columns)


def side_by_side(
    data: pd.DataFrame, measure: Measure, series: str, colours: dict[str, str]
) -> alt.LayerChart:
    """A labelled bar for each value of the field `series`, or one for each group if it is that."""
    grouped = series != "group"
    offset: dict[str, Any] = {"yOffset": alt.YOffset(f"{series}:N", sort=None)} if grouped else {}
    legend = marks.LEGEND if grouped else None
    tips = {"Group": "datum.group", series.capitalize(): f"datum.{series}"}
    bars = alt.Chart(mark="bar").encode(
        x=alt.X("value:Q", axis=measure.axis(), stack=None),
        color=alt.Color(f"{series}:N", scale=colour_scale(colours), legend=legend),
        **offset,
    )
    tips |= {measure.title: measure.shown("datum.value")}
    layers = [marks.with_tooltip(bars, tips | _baseline_tip(data, measure))]
    layers += [layer.encode(**offset) for layer in _annotations(data, measure, "datum.value")]
    return _by_group(layers, len(data) * (18 if grouped else 22) + 8 * data["group"].nunique())


def with_net(data: pd.DataFrame, measure: Measure, colours: dict[str, str]) -> alt.LayerChart:
    """Each group's `part`s stacked either side of zero, with a diamond and a label for the net."""
    bars = alt.Chart(mark="bar").encode(
        x=alt.X("value:Q", axis=measure.axis()),
        color=alt.Color("part:N", scale=colour_scale(colours), legend=marks.LEGEND),
    )
    tips = {"Group": "datum.group", "Part": "datum.part", "Amount": measure.shown("datum.value")}
    sums = {name: f"sum({name})" for name in ("value", "baseline", "right") if name in data}
    diamond = alt.Chart().mark_point(shape="diamond", filled=True, size=70, color=INK, opacity=1)
    net = {"Group": "datum.group", "Net": measure.shown("datum.value")}
    diamond = marks.with_tooltip(diamond.encode(x="value:Q"), net | _baseline_tip(data, measure))
    totals = (
        alt.layer(diamond, *_annotations(data, measure, "datum.right", "net "))
        .transform_calculate(right="max(datum.value, 0)")
        .transform_aggregate(groupby=["group"], right="sum(right)", **sums)
    )
    return _by_group([marks.with_tooltip(bars, tips), totals], 30 * data["group"].nunique())


def _annotations(data: pd.DataFrame, measure: Measure, end: str, word: str = "") -> list[alt.Chart]:
    """Each bar's value in words after its `end`, and the baseline's mark."""
    label, layers = f"'{word}' + {measure.shown('datum.value')}", []
    if "baseline" in data:
        moved = f"abs({_CHANGE}) > max(0.005, 5e-4 * abs(datum.value))"
        change = f"' (' + ({_CHANGE} > 0 ? '+' : '') + {measure.shown(_CHANGE)} + ')'"
        known = "isValid(datum.value) && isValid(datum.baseline)"
        label += f" + ({known} && {moved} ? {change} : '')"
        end += ", datum.baseline || 0"
        tick = alt.Chart().mark_tick(color=INK, thickness=2, size=15, opacity=1, orient="vertical")
        layers.append(tick.encode(x="baseline:Q"))
    words = alt.Chart().mark_text(align="left", dx=7, color=INK).encode(x="end:Q", text="label:N")
    return [*layers, words.transform_calculate(end=f"max(0, {end} || 0)", label=label)]


def _baseline_tip(data: pd.DataFrame, measure: Measure) -> dict[str, str]:
    return {"Baseline": measure.shown("datum.baseline")} if "baseline" in data else {}


def _by_group(layers: list[Any], bars_height: int) -> alt.LayerChart:
    scale: dict[str, Any] = {"paddingInner": 0.2, "paddingOuter": 0.1}
    y = alt.Y("group:N", sort=None, axis=marks.name_axis(), scale=scale)
    return alt.LayerChart(layer=layers, height=bars_height + 95).encode(y=y)
