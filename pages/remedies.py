"""What one step of each remedy saves."""

from functools import partial

import streamlit as st

from ascost.ui import analysing, page
from ascost.ui.batch import run_batch

page.guard()
st.title("What is a remedy worth?")
st.markdown(
    "Take one step of each remedy, and see what it saves in the system's cost and in the bill."
)
scenario = page.scenario()
plan = analysing.ask_steps(scenario)
draw = partial(analysing.show_remedies, plan, scenario)
run_batch("remedies", plan.jobs, "Solve each step", draw)
