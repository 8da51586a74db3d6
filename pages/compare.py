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
    "Two to four scenarios, side by side. Add the one in the sidebar, or paste a link from "
    "**Share**."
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
    with st.container(key="comparison"):
        table(comparison.headline_table(results, rule))
        if (settings := comparing.settings_table()).empty:
            st.markdown("Every lever stands in the same place in all of them.")
        else:
            table(settings.rename_axis("What differs"))
    synthetic = any(result.scenario.is_synthetic for result in results.values())
    for figure in comparison.figures(results, rule):
        show_figure(figure, source="Synthetic weather and demand" * synthetic)
