"""A tornado: which levers move a total, or a group's share, the furthest."""

from collections.abc import Iterator
from typing import Any

import altair as alt
import pandas as pd

from ascost.analysis.swings import by_reach
from ascost.report import marks, text
from ascost.report.colours import INK, SERIES, colour_scale
from ascost.report.figure import Figure
from ascost.report.measures import Measure
from ascost.report.statuses import STATUS_WORDS, key_to_marks, marked

_ENDS = {"low": "Lever down", "high": "Lever up"}


def tornado_figure(table: pd.DataFrame, measure: Measure) -> Figure:
    """Two bars for each lever, with the value that it was moved to across the axis."""
    data = _moves(table, measure)
    colours = dict(zip(_ENDS.values(), SERIES, strict=False))
    reach = 1.05 * data["change"].abs().fillna(0.0).max() or 1.0
    span: dict[str, Any] = {"domain": [-reach, reach], "nice": False}
    order = list(dict.fromkeys(data["lever"]))
    places = alt.Chart().encode(
        y=alt.Y("lever:N", axis=_lever_axis(), scale={"domain": order, "paddingInner": 0.2}),
        yOffset=alt.YOffset("end:N", scale={"domain": list(colours)}),
    )
    bars = places.mark_bar().encode(
        x=alt.X("change:Q", axis=measure.change_axis(), scale=span),
        color=alt.Color("end:N", scale=colour_scale(colours), legend=marks.LEGEND),
    )
    tips = {
        "Lever": marks.as_text("lever"),
        "From": marks.as_text("now"),
        "To": marks.as_text("value"),
        "Change": marks.as_text("shown"),
        "Outcome": marks.as_text("outcome"),
    }
    named = places.transform_calculate(label="trim(datum.value + ' ' + datum.mark)").encode(
        x=alt.datum(0), text="label:N"
    )
    left = named.transform_filter("datum.change > 0").mark_text(align="right", dx=-4, color=INK)
    right = named.transform_filter("!(datum.change > 0)").mark_text(align="left", dx=4, color=INK)
    layers = (marks.with_tooltip(layer, tips) for layer in (bars, left, right))
    chart = alt.layer(*layers).properties(height=100 + 38 * len(order))
    now = where_it_stands(table, measure)
    note = f"{now} Each lever moves alone, to the value shown. {key_to_marks(data)}"
    return Figure(f"What moves {measure.phrase}", chart, data, note.strip())


def where_it_stands(table: pd.DataFrame, measure: Measure) -> str:
    """The figure that the changes are measured from, once it is known."""
    rows = measure.rows(table)
    base = (rows[measure.column] - rows[f"{measure.column}_change"]).dropna()
    return f"It is now {measure.show(base.iloc[0])}." if len(base) else ""


def _lever_axis() -> dict[str, Any]:
    """Long names break before their last words, so that the bars keep their room on a phone."""
    broken = r"split(replace(datum.value, /^(.{6,17}) /, '$1\n'), '\n')"
    is_long = "length(datum.value) > 17"
    return marks.name_axis() | {
        "labelExpr": f"{is_long} ? {broken} : datum.value",
        "labelOffset": {"expr": f"{is_long} ? -7 : 0"},
    }


def _moves(table: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    change = f"{measure.column}_change"
    rows = marked(by_reach(measure.rows(table), change))
    columns = {
        "lever": rows["lever"],
        "now": list(map(_value, rows["base_value"], rows["unit"])),
        "end": rows["end"].map(_ENDS),
        "value": list(map(_value, rows["value"], rows["unit"])),
        measure.column: rows[measure.column],
        "change": rows[change],
        "shown": [
            measure.show_change(figure) if status == "ok" else STATUS_WORDS[status]
            for figure, status in zip(rows[change], rows["status"], strict=True)
        ],
    }
    return pd.DataFrame(columns).join(rows[["mark", "outcome"]])


def _value(value: float, unit: str) -> str:
    return f"{100 * value:.4g}%" if unit == "of rating" else f"{value:,.6g} {unit}".strip()


def tornado_table(table: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    """The chart as text, with a row for each lever."""
    rows: dict[str, dict[str, str]] = {}
    for move in _moves(table, measure).to_dict("records"):
        row = rows.setdefault(move["lever"], {"Now": move["now"]})
        way = "Down" if move["end"] == _ENDS["low"] else "Up"
        flag = move["mark"] if move["mark"] == "*" else ""
        row |= {f"{way} to": move["value"], f"{way}: change": move["shown"] + flag}
    columns = ["Now", "Down to", "Down: change", "Up to", "Up: change"]
    return pd.DataFrame.from_dict(rows, orient="index").reindex(columns=columns).fillna("")


def findings(table: pd.DataFrame, measure: Measure) -> Iterator[str]:
    """The one move that matters most, and those that are impossible."""
    moves = _moves(table, measure)
    if (changes := moves["change"].abs().dropna()).any():
        top = moves.loc[changes.idxmax()]
        yield (
            f"Of these moves, {top['lever']} at {top['value']}, in place of {top['now']}, changes "
            f"{measure.phrase} the most: {top['shown']}."
        )
    impossible = moves[moves["mark"] == "✕"]
    if names := list(impossible["lever"] + " at " + impossible["value"]):
        yield f"Impossible: {text.listed(names, 5)}."
