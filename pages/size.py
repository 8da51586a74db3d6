"""One group's capacity, built from more or fewer units."""

from functools import partial

import streamlit as st

from ascost.ui import analysing, page
from ascost.ui.batch import run_batch

page.guard()
st.title("What does size cost?")
st.markdown(
    "Build the same capacity from more, smaller units, and the grid has less to lose at once. "
    "See what that saves the system, and whether each rule gives the owner a reason to do it."
)
scenario = page.scenario()
plan = analysing.ask_sizes(scenario)
run_batch("size", plan.jobs, "Solve each size", partial(analysing.show_sizes, plan, scenario))
