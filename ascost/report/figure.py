"""A chart with its title and its data, ready for a page, an image or a CSV file."""

import re
import textwrap
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import altair as alt
import pandas as pd

from ascost.inputs.tables import csv_bytes

NOTHING = "There is nothing to draw: every value is zero."

_IMAGE_WIDTH = 720
_IMAGE_STYLE: dict[str, Any] = {
    "font": "Liberation Sans, Arial, sans-serif",
    "view": {"stroke": None},
    "axis": {"gridColor": "#e6e8eb", "domain": False, "ticks": False, "labelPadding": 6},
    "title": {"anchor": "start", "fontSize": 15, "subtitleColor": "#555", "offset": 12},
}
_STYLE: dict[str, dict[str, Any]] = {
    "axis": {"labelFontSize": 13, "titleFontSize": 13, "titleFontWeight": "normal"},
    "legend": {"labelFontSize": 13, "titleFontSize": 13},
    "text": {"fontSize": 13},
}


@dataclass(frozen=True, eq=False)
class Figure:
    """`chart` is built with no data of its own, as `alt.Chart()`, and is drawn on `data`.

    `title` and `note` are plain text. Users' names go in the cells of `data`, never in its
    column names, which Vega would parse.
    """

    title: str
    chart: alt.TopLevelMixin
    data: pd.DataFrame
    note: str = ""

    @property
    def name(self) -> str:
        """The title as a file's name."""
        return "-".join(re.findall(r"[a-z0-9]+", self.title.lower()))[:60] or "chart"

    @cached_property
    def spec(self) -> dict[str, Any]:
        """Vega-Lite without the data. Checking it against the schema is slow, and left to tests."""
        spec = self.chart.to_dict(validate=False, context={"top_level": False})
        if "data-" in str(spec.get("data", {}).get("name")):
            raise ValueError("build the chart as alt.Chart(): the figure holds its data")
        return _without_empty_data(spec) | {"config": _STYLE | spec.get("config", {})}

    @cached_property
    def values(self) -> pd.DataFrame:
        """The data as drawn. Times are milliseconds since 1970, which no time zone can shift."""
        times = self.data.select_dtypes(["datetimetz", "datetime"])
        since = {str(name): times[name].dt.as_unit("ms").astype("int64") * 1.0 for name in times}
        return self.data.assign(**since).reset_index(drop=True)

    def csv(self) -> bytes:
        """The data, in full even where the chart clips it."""
        return csv_bytes(self.data)

    def svg(self) -> str:
        """The chart alone, for a white page."""
        import vl_convert  # starts a JavaScript engine, so only when an image is asked for

        return vl_convert.vegalite_to_svg(self.image_spec(), allowed_base_urls=[])

    def png(self, source: str = "") -> bytes:
        """The chart on white, under its title, its note and a line on where it comes from."""
        import vl_convert

        lines = [*textwrap.wrap(self.note, 120), *textwrap.wrap(source, 120)]
        spec = self.image_spec() | {"title": {"text": self.title, "subtitle": lines}}
        return vl_convert.vegalite_to_png(spec, scale=2, allowed_base_urls=[])

    def image_spec(self) -> dict[str, Any]:
        """Vega-Lite that stands alone: with its data, a width and a light theme."""
        values = self.values.astype(object)
        rows = values.where(values.notna(), None).to_dict("records")
        config = {key: dict(value) for key, value in self.spec["config"].items()}
        for key, style in _IMAGE_STYLE.items():
            config[key] = style | config.get(key, {}) if isinstance(style, dict) else style
        config["view"] |= {"continuousWidth": _IMAGE_WIDTH, "discreteWidth": _IMAGE_WIDTH}
        return self.spec | {"data": {"values": rows}, "config": config, "padding": 10}


def _without_empty_data(spec: dict[str, Any]) -> dict[str, Any]:
    """Altair gives a chart with no data an empty table, which would hide the figure's."""
    spec = {key: part for key, part in spec.items() if key != "data" or part != {"name": "empty"}}
    for key in {"layer", "vconcat", "hconcat"} & set(spec):
        spec[key] = [_without_empty_data(part) for part in spec[key]]
    return spec
