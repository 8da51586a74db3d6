"""Axes, legends and tooltips, so that every chart shows time and money in the same way."""

import json
from typing import Any, TypeVar

import altair as alt

from ascost.report import text

Chart = TypeVar("Chart", alt.Chart, alt.LayerChart)

LEGEND: dict[str, Any] = {
    "title": None,
    "orient": "top",
    "labelLimit": 150,
    "symbolOpacity": 1,
    "columns": {"expr": "max(2, floor(width / 120))"},
}
_TIME_LABEL = (
    "utchours(datum.value) || utcminutes(datum.value) ? utcFormat(datum.value, '%H:%M')"
    " : utcFormat(datum.value, '%-d %b')"
)


def time_x(field: str = "time", titled: bool = True) -> alt.X:
    """Hours along the bottom, in UTC whatever the browser's zone."""
    axis: dict[str, Any] = {
        "title": "Time (UTC)" if titled else None,
        "labelExpr": _TIME_LABEL,
        "tickCount": 7,
        "labelOverlap": True,
        "labelSeparation": 8,
        "grid": False,
    }
    scale: dict[str, Any] = {"type": "utc"}
    return alt.X(field=field, type="temporal", scale=scale, axis=axis)


def money_axis(title: str, currency: str, per: str = "") -> dict[str, Any]:
    """An axis of money, titled with its unit: "Charge (£/MWh)"."""
    unit = "/".join(filter(None, [text.symbol(currency), per]))
    return number_axis(f"{title} ({unit})") | {"labelExpr": text.money_axis_expr(currency)}


def number_axis(title: str, number_format: str = ",~r") -> dict[str, Any]:
    """An axis of numbers, with few enough ticks for a phone."""
    ticks = {"tickCount": 5, "labelOverlap": True, "labelSeparation": 8, "labelFlush": False}
    return {"title": title, "format": number_format, **ticks}


def name_axis() -> dict[str, Any]:
    """An axis of names, none of which is dropped."""
    return {"title": None, "labelLimit": 130, "labelOverlap": False}


def as_text(field: str) -> str:
    """A tooltip's line that shows a field as it is."""
    return f"datum.{field}"


def as_time(field: str = "time") -> str:
    """A tooltip's line that shows an hour."""
    return f"utcFormat(datum.{field}, '%a %-d %b %Y, %H:%M UTC')"


def as_money(field: str, currency: str) -> str:
    """A tooltip's line that shows money."""
    return text.money_expr(currency, f"datum.{field}")


def as_number(field: str, unit: str = "", number_format: str = ",.0f") -> str:
    """A tooltip's line that shows a number and its unit."""
    shown = f"format(datum.{field}, '{number_format}') + {json.dumps(f' {unit}'.rstrip())}"
    return f"(isValid(datum.{field}) ? {shown} : '{text.NOT_DEFINED}')"


def with_tooltip(chart: Chart, lines: dict[str, str]) -> Chart:
    """The chart with a tooltip. `lines` has each line's label, in our words, and its `as_` form."""
    fields = {f"tip{position}": label for position, label in enumerate(lines)}
    tips = [{"field": field, "type": "nominal", "title": label} for field, label in fields.items()]
    return chart.transform_calculate(**{f: lines[label] for f, label in fields.items()}).encode(
        tooltip=tips
    )
