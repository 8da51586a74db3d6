"""Two to four named scenarios side by side."""

import streamlit as st

from ascost.columns import PAPER_RULES
from ascost.report import comparison, text
from ascost.ui import comparing, page
from ascost.ui.charts import show_figure
from ascost.ui.results import table

page.guard()
st.title("Compare")
st.markdown(
    "Set two to four scenarios side by side, one for each table of a workshop. "
    "Add the one in the sidebar, or paste a link from a table's **Share** button."
)
comparing.show_adder()
comparing.show_list()
results = comparing.solved()

if len(results) == 1:
    st.info("Add one more scenario to compare. Move a lever first, or choose another preset.")
elif results:
    for caution in comparison.cautions(results):
        st.warning(page.plain(caution))
    rule = st.segmented_control(
        "Sharing rule",
        PAPER_RULES,
        default="nucleolus",
        required=True,
        format_func=text.RULE_LABELS.__getitem__,
        key="compare-rule",
        persist_state="session",
    )
    table(comparison.headline_table(results, rule))
    st.subheader("What differs")
    if (settings := comparing.settings_table()).empty:
        st.markdown("Nothing: every lever stands in the same place.")
    else:
        table(settings)
    synthetic = any(result.scenario.is_synthetic for result in results.values())
    source = "Synthetic weather and demand" * synthetic
    if comparison.one_currency(results):
        show_figure(comparison.bills_figure(results, rule), "bills", source)
    show_figure(comparison.shares_figure(results, rule), "shares", source)
