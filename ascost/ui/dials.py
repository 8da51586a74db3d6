"""A widget for each lever.

The draft is the truth. Moves are read from the widgets at the start of a run, and not in
callbacks, which are lost when a quick second move stops the run of the first.
"""

from decimal import Decimal
from typing import Any

import streamlit as st

from ascost.inputs.levers import Lever
from ascost.ui.state import Dial, Workspace
from ascost.ui.text import plain

_MOST_RADIO_OPTIONS = 3


def read_moves(space: Workspace) -> None:
    """Move each lever whose widget has been moved since it was last read."""
    for key, dial in list(space.dials.items()):
        value = st.session_state.get(dial.widget, dial.value)
        if value != dial.value:
            space.move({key: value})
            dial.value = value


def show(space: Workspace, lever: Lever) -> None:
    """Draw a lever. If anything but its own widget has moved it, it gets a new widget."""
    value = space.draft.value(lever.key)
    dial = space.dials.get(lever.key)
    if dial is None or dial.value != value:
        dial = space.dials[lever.key] = Dial(value)
    common: dict[str, Any] = {"key": dial.widget, "help": plain(lever.help)}
    if lever.form == "switch":
        st.toggle(plain(lever.label), value, **common)
    elif lever.form == "number":
        assert lever.low is not None and lever.high is not None
        label = f"{lever.label} ({lever.unit})"
        low, high = min(lever.low, dial.first), max(lever.high, dial.first)
        digits = _number_format(lever.step, dial.first)
        st.slider(plain(label), float(low), float(high), float(value), lever.step, digits, **common)
    else:
        options = list(lever.options)
        if dial.first not in options:
            options = sorted([*options, dial.first])
        common |= {"index": options.index(value), "format_func": lever.show}
        if len(options) > _MOST_RADIO_OPTIONS:
            st.selectbox(lever.label, options, **common)
        else:
            st.radio(lever.label, options, horizontal=True, **common)


def _number_format(*numbers: Any) -> str:
    """Enough decimals for the step, and for a value that lies between two steps."""
    exponents = (Decimal(f"{number:.6g}").normalize().as_tuple().exponent for number in numbers)
    return f"%,.{max(0, *(-int(exponent) for exponent in exponents))}f"
