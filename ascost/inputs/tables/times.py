"""A column of times as instants: which order its dates are in, and which zone."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, tzinfo
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ascost.inputs.tables.dates import Stamp, parse_date, parse_stamp
from ascost.inputs.tables.options import DATE_ORDERS, find_zone
from ascost.inputs.tables.source import quoted
from ascost.inputs.tables.table import Table

Seconds = NDArray[np.int64]

_EPOCH = datetime(1970, 1, 1)
_SECOND = timedelta(seconds=1)


def read_clock_times(
    table: Table, column: int, cells: Sequence[str], order: str | None = None
) -> list[datetime]:
    """Each cell's time, with a zone only if it writes one. Raises if any cannot be read."""
    stamps: list[Stamp] = []
    for index, cell in enumerate(cells):
        if stamp := parse_stamp(cell):
            stamps.append(stamp)
        else:
            shown = quoted(cell) if cell else "empty"
            message = (
                f"must be a time such as 2019-12-16T00:00:00Z or 2019-12-16 00:00, not {shown}"
            )
            table.problem(message, index, column)
    if len(stamps) < len(cells):
        table.log.check()
    order = order or table.options.date_order or _date_order(table, column, stamps)
    times = []
    for index, stamp in enumerate(stamps):
        if midnight := parse_date(stamp.date, order):
            times.append((midnight + stamp.clock).replace(tzinfo=stamp.zone))
        else:
            message = f"{quoted(cells[index])} is not a date when read {DATE_ORDERS[order]}"
            table.problem(f"{message} (--date-order)", index, column)
    if len(times) < len(cells):
        table.log.check()
    return times


def _date_order(table: Table, column: int, stamps: list[Stamp]) -> str:
    """The one order that gives real dates, or else the one that gives days in a row."""
    dates = list(dict.fromkeys(stamp.date for stamp in stamps))
    year_may_lead = re.fullmatch(r"\d\d([-/])\d\d\1\d\d", dates[0])
    orders = ("dmy", "mdy", "ymd") if year_may_lead else ("dmy", "mdy")
    readings = {order: [parse_date(date, order) for date in dates] for order in orders}
    fewest = min(days.count(None) for days in readings.values())
    possible = [order for order in orders if readings[order].count(None) == fewest]
    if all(days == readings["dmy"] for days in readings.values()):
        return "dmy"
    unbroken = [order for order in possible if _is_unbroken(readings[order])] or possible
    at = next(i for i in range(len(dates)) if len({days[i] for days in readings.values()}) > 1)
    index = next(index for index, stamp in enumerate(stamps) if stamp.date == dates[at])
    # No country writes the month first with points between.
    agreed = "." in dates[at] or all(readings[o] == readings[unbroken[0]] for o in unbroken)
    if not agreed and not fewest:
        choices = " or ".join(f"{readings[order][at]:%d %B %Y} ({order})" for order in unbroken)
        table.log.stop(
            f"the date {quoted(dates[at])} is ambiguous, since day and month could change places: "
            f"it could be {choices}. Choose the date order (--date-order)",
            table.row_numbers[index],
            table.headers[column],
        )
    table.log.note(f"dates are read {DATE_ORDERS[unbroken[0]]} (--date-order).")
    return unbroken[0]


def _is_unbroken(days: list[datetime | None]) -> bool:
    real = sorted({day for day in days if day})
    return all((later - day).days == 1 for day, later in pairwise(real))


def zone_of(table: Table, column: int) -> tzinfo | None:
    """The zone of times that write none: the one chosen, or else the one in the header."""
    if table.options.timezone:
        return find_zone(table.options.timezone)
    header = table.headers[column]
    written = zone_in_header(header)
    zone = find_zone(written.split("/")[0]) or find_zone(written) if written else None
    if written and zone is None:
        message = "the header does not name a time zone that is known: choose one (--timezone)"
        table.log.stop(message, table.header_row, header)
    return zone


def zone_in_header(header: str) -> str:
    """What a header such as "Time (CET)" or "time_utc" says of its zone."""
    match = re.search(r"[(\[]([^()\[\]]*)[)\]]\s*$|[ _](utc|gmt|local)$", header, re.IGNORECASE)
    return (match[1] or match[2] or "") if match else ""


def is_skipped(time: datetime, zone: tzinfo) -> bool:
    """Whether the clocks went forward past this time."""
    return time.tzinfo is None and _offset(time, zone, 0) < _offset(time, zone, 1)


def to_seconds(table: Table, column: int, times: list[datetime], zone: tzinfo | None) -> Seconds:
    """Seconds since 1970 in UTC. When clocks go back, row order tells the two hours apart."""
    bare = [index for index, time in enumerate(times) if time.tzinfo is None]
    if bare:
        table.log.note(f"times are read as {zone or 'UTC, since they name no zone (--timezone)'}.")
    zone = zone or UTC
    steps = [(a < b) - (a > b) for a, b in pairwise(times[index] for index in bare)]
    newest_first = sum(steps) < 0
    shuffled = min(steps.count(1), steps.count(-1)) > len(steps) // 1000 + 1
    seconds = np.zeros(len(times), dtype=np.int64)
    seen: set[datetime] = set()
    for index in reversed(range(len(times))) if newest_first else range(len(times)):
        time = times[index]
        summer, winter = (_offset(time, time.tzinfo or zone, fold) for fold in (0, 1))
        if summer < winter:
            message = f"{time:%Y-%m-%d %H:%M} does not exist in {zone}: the clocks went forward"
            table.problem(message, index, column)
        elif summer > winter and shuffled:
            message = f"{time:%Y-%m-%d %H:%M} is ambiguous, since it happens twice in {zone}"
            table.problem(f"{message}: put the rows in order, or write UTC offsets", index, column)
        offset = winter if time in seen else summer
        seconds[index] = (time.replace(tzinfo=None) - offset - _EPOCH) // _SECOND
        if summer != winter:
            seen.add(time)
    return seconds


def _offset(time: datetime, zone: tzinfo, fold: int) -> timedelta:
    return zone.utcoffset(time.replace(fold=1) if fold else time) or timedelta()


def instant(seconds: int | np.integer) -> datetime:
    """The time in UTC."""
    return (_EPOCH + int(seconds) * _SECOND).replace(tzinfo=UTC)
