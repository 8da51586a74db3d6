"""The current scenario over a whole year, by technology and by month."""

import streamlit as st

from ascost.report import annual
from ascost.report.views import payments, subsidy
from ascost.ui import page, results, year_run, year_view
from ascost.ui.charts import show_figure

page.guard()
st.title("A whole year", anchor=False)
result = year_run.result_for(year_run.choose_year(page.scenario()))

if result is not None:
    lens = year_view.show_summary(result)
    if lens.bill > 0:
        st.subheader("By technology")
        rules = year_view.choose_rules(lens)
        show_figure(payments.by_rule(lens, rules), source=lens.source)
        results.table(annual.group_table(lens, rules))
        if lens.hourly("cross_subsidy_proportional").any():
            show_figure(subsidy.by_group(lens), source=lens.source)
        st.subheader("By month")
        show_figure(annual.month_figure(lens, year_view.choose_rule(rules)), "months", lens.source)
        results.table(annual.month_table(lens, rules))
    st.subheader("Take the year home")
    year_view.show_downloads(result)
