"""What produces in each hour, and what frequency does if a unit trips."""

import streamlit as st

from ascost.report import findings
from ascost.report.views import dispatch, security
from ascost.ui import page, results

page.guard()
lens = results.begin("Dispatch and security")
results.lead(dispatch.the_mix(lens))
results.draw(lens, dispatch.stack(lens))
if lens.before:
    results.draw(lens, dispatch.change(lens))
    results.draw(lens, dispatch.energy(lens))
results.aside(findings.the_gap(lens.result))

st.subheader("What if a unit trips?", anchor=False)
hour = results.hour(lens, security.tightest_hour(lens), "trip")
results.say(security.the_trace(lens, hour))
results.draw(lens, security.traces(lens, hour))
results.table(security.table(lens, hour))
