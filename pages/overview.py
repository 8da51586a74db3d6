"""The bill, who pays it, who overpays under the simple rule, and what has changed."""

import streamlit as st

from ascost.columns import OVER
from ascost.report import findings
from ascost.report.lens import Lens
from ascost.report.views import payments, subsidy
from ascost.ui import page, results

page.guard()
lens = results.begin("Who pays to keep frequency safe?", choose_market=False)
bill, *answers = findings.findings(lens.result)
results.lead(bill, findings.the_second_bill(lens.result))
results.headlines(findings.headlines(lens.result, lens.baseline))

words, picture = st.columns([4, 5], gap="medium")
with words:
    results.say(*answers, findings.the_change(lens) or findings.INVITATION)
with picture:
    results.draw(lens, payments.shares(lens))

if lens.before:
    results.draw(lens, payments.against_baseline(lens))
results.draw(lens, subsidy.by_group(lens))
results.draw(lens, payments.hourly_bill(lens))

if OVER in lens.result.markets:
    loads = Lens(lens.result, lens.baseline, OVER)
    st.subheader("Loads can trip too", anchor=False)
    results.say(" ".join(findings.findings(lens.result, OVER)), findings.the_change(loads))
    results.headlines(findings.headlines(lens.result, lens.baseline, OVER))
    results.draw(loads, payments.shares(loads))

results.aside(findings.the_gap(lens.result), findings.the_adjustments(lens))
