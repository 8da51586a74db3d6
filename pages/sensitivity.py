"""How the answer moves with one lever, with two, or with each in turn."""

import streamlit as st

from ascost.ui import page, sweeping

VIEWS = {"One lever": sweeping.line, "Two levers": sweeping.heat_map, "Tornado": sweeping.swings}

page.guard()
st.title("Sensitivity")
st.markdown(
    "Sweep one lever or two, or find which matter most. The others stay as the sidebar has them."
)
view = st.segmented_control(
    "Chart",
    list(VIEWS),
    default="One lever",
    required=True,
    label_visibility="collapsed",
    key="sensitivity-view",
    persist_state="session",
)
VIEWS[view](page.scenario())
