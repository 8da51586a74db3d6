"""The profiles' table."""

import re
from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from ascost.inputs.profiles import MAX_DEMAND_MW, Array, Profiles
from ascost.inputs.tables.dates import parse_clock, parse_stamp
from ascost.inputs.tables.grid import Layout
from ascost.inputs.tables.headers import plain
from ascost.inputs.tables.hourly import Series, to_hours
from ascost.inputs.tables.numbers import decimal_mark, hundredth, parse_column, read_numbers
from ascost.inputs.tables.options import ReadOptions
from ascost.inputs.tables.source import Reading, SourceOrPath, quoted, some
from ascost.inputs.tables.table import Table, read_table
from ascost.inputs.tables.times import Seconds, read_clock_times, to_seconds, zone_of

DEMAND = "demand_mw"

_TIME_HEADERS = ("time", "timestamp", "datetime", "utctimestamp", "date")
_ZONE_SUFFIX = re.compile(r"[(\[][^()\[\]]*[)\]]\s*$|[ _](?:utc|gmt|local)$", re.IGNORECASE)
_PERCENT_SUFFIX = re.compile(r"[ _]?[(\[]?(?:%|percent|pct)[)\]]?$", re.IGNORECASE)


def is_time_header(header: str) -> bool:
    """Whether a header names the times, with or without their zone."""
    return plain(_ZONE_SUFFIX.sub("", header)) in _TIME_HEADERS


LAYOUT = Layout(
    "profiles",
    "the columns time, demand_mw (`ascost import profiles` converts public downloads)",
    lambda cell: is_time_header(cell) or plain(cell) == plain(DEMAND),
)


def read_profiles(
    source: SourceOrPath, options: ReadOptions | None = None, wanted: Iterable[str] = ()
) -> Reading[Profiles]:
    """The profiles in a CSV file or workbook, or an InputError with all of their problems.

    `wanted` holds the profiles that the fleet names. Those columns are matched in any letter
    case and must be sound. Any other column is kept only if it is plainly a capacity factor.
    """
    table = read_table(source, options, LAYOUT)
    return table.log.reading(profiles_in(table, wanted))


def profiles_in(table: Table, wanted: Iterable[str]) -> Profiles:
    """The profiles in a table."""
    frame = hours_in(table, wanted, needs_demand=True)
    factors = {name: frame[name].to_numpy() for name in frame.columns if name != DEMAND}
    return Profiles(frame.index[0], frame[DEMAND].to_numpy(), factors)


def hours_in(table: Table, wanted: Iterable[str], needs_demand: bool) -> pd.DataFrame:
    """Demand, if the table has it, and the capacity factors, indexed by hour."""
    clock = time_columns(table)
    found = table.find([DEMAND]) | ({"time": clock[0]} if clock else {})
    named = wanted_columns(table, wanted, taken=[*found.values(), *clock])
    required = ("time", DEMAND) if needs_demand else ("time",)
    others = table.check_headers(found | named, required, required)
    mark = decimal_mark(
        table, [c for c in (found | named).values() if c not in clock] + _hints(table, others)
    )
    series = {name: Series(read_factors(table, c, mark), c) for name, c in named.items()}
    if DEMAND in found:
        series[DEMAND] = Series(read_demand(table, found[DEMAND], mark), found[DEMAND])
    series |= _spare_factors(table, [c for c in others if c not in clock], mark, taken=series)
    if not clock or not series or (needs_demand and DEMAND not in found):
        table.log.check()
        table.log.stop(f"has no column of capacity factors, and none named {DEMAND}")
    in_file_order = dict(sorted(series.items(), key=lambda item: item[1].column))
    return to_hours(table, clock[0], read_times(table, clock), in_file_order)


def time_columns(table: Table) -> list[int]:
    """The column of times, or a column of dates and one of clock times. Empty if there is none."""
    stems = {
        column: plain(_ZONE_SUFFIX.sub("", header))
        for column, header in enumerate(table.headers)
        if is_time_header(header)
    }
    if not stems:
        return []

    def rank(column: int) -> tuple[int, bool]:
        header = plain(table.headers[column])
        return _TIME_HEADERS.index(stems[column]), not (header == "time" or "utc" in header)

    best = min(stems, key=rank)
    table.find([table.headers[best]])  # names a duplicate
    first = table.rows[0][best]
    dates = [column for column, stem in stems.items() if stem == "date" and column != best]
    is_clock = parse_stamp(first) is None and parse_clock(first.lower()) is not None
    return [best, dates[0]] if dates and is_clock else [best]


def read_times(table: Table, clock: list[int]) -> Seconds:
    """Each row's instant, from the columns that `time_columns` found."""
    cells = table.cells(clock[0])
    if len(clock) == 2:
        days = (day.removesuffix("T00:00:00") for day in table.cells(clock[1]))
        cells = [f"{day} {cell}" for day, cell in zip(days, cells, strict=True)]
    times = read_clock_times(table, clock[0], cells)
    zone = zone_of(table, clock[0]) if any(time.tzinfo is None for time in times) else None
    return to_seconds(table, clock[0], times, zone)


def wanted_columns(table: Table, wanted: Iterable[str], taken: Collection[int]) -> dict[str, int]:
    """The column of each wanted profile that the table has. An exact header comes first."""
    exact: dict[str, list[int]] = {}
    loose: dict[str, list[int]] = {}
    for column, header in enumerate(table.headers):
        if column not in taken:
            exact.setdefault(header, []).append(column)
            loose.setdefault(plain(_PERCENT_SUFFIX.sub("", header)), []).append(column)
    loose.pop("", None)
    named = {}
    for name in filter(None, dict.fromkeys(wanted)):
        if columns := exact.get(name) or loose.get(plain(name)):
            named[name] = columns[0]
            if len(columns) > 1:
                places = " and ".join(str(column + 1) for column in columns[:2])
                message = f"duplicate column: columns {places} are both {quoted(name)}"
                table.log.problem(message, table.header_row, table.headers[columns[1]])
    return named


def read_demand(table: Table, column: int, mark: str) -> Array:
    """A column of demand in MW."""
    for index, cell in enumerate(table.cells(column)):
        if "%" in cell:
            table.problem(f"must be in MW, not {quoted(cell)}", index, column)
    return read_numbers(table, column, mark, 0, MAX_DEMAND_MW)


def read_factors(table: Table, column: int, mark: str) -> Array:
    """A column of capacity factors, written as fractions or as percentages."""
    header, cells = table.headers[column], table.cells(column)
    values = parse_column(cells, mark)
    if not _in_percent(header, cells, values):
        sound = ((values >= 0) & (values <= 1)).all()
        return values if sound else read_numbers(table, column, mark, 0, 1)
    table.log.note(f"{quoted(header)} has values above 1, and is read as percentages.")
    return np.array([hundredth(v) for v in read_numbers(table, column, mark, 0, 100).tolist()])


def _in_percent(header: str, cells: list[str], values: Array) -> bool:
    """Whether bare numbers are percentages: the header says so, or most are too large not to be."""
    if not (values > 1).any() or any("%" in cell for cell in cells):
        return False
    if _PERCENT_SUFFIX.search(header):
        return True
    in_power = re.search(r"(?:^|[\W_])[kmg]wh?(?:$|[\W_])", header, re.IGNORECASE)
    mostly = (values > 2).sum() > (values > 0).sum() / 2
    return bool(mostly and not in_power and not (values > 100).any())


def _hints(table: Table, columns: list[int]) -> list[int]:
    """Spare columns that look like capacity factors, whose decimal mark is the file's too."""
    return [c for c in columns if re.fullmatch(r"0[.,]\d+|[01]|[\d.,]+ ?%", table.rows[0][c])]


def _spare_factors(
    table: Table, columns: list[int], mark: str, taken: Collection[str]
) -> dict[str, Series]:
    """The columns that nobody asked for, where they are sound capacity factors."""
    kept: dict[str, Series] = {}
    ignored, unsound = [], []
    for column in columns:
        header, cells = table.headers[column], table.cells(column)
        values, name = parse_column(cells, mark), header
        if _PERCENT_SUFFIX.search(header) and _in_percent(header, cells, values):
            values, name = (
                np.array([*map(hundredth, values.tolist())]),
                _PERCENT_SUFFIX.sub("", header),
            )
        sound = (values >= 0) & (values <= 1)
        if sound.all() and name and name not in kept and name not in taken and name != "time":
            kept[name] = Series(values, column)
        elif name and 0.5 < sound.mean() < 1:
            unsound.append(f"{quoted(header)} (row {table.row_numbers[int(sound.argmin())]})")
        else:
            ignored.append(column)
    table.note_ignored(ignored)
    if unsound:
        table.log.note(f"columns ignored, for a value that is not from 0 to 1: {some(unsound)}.")
    return kept
