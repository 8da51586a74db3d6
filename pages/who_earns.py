"""Revenues from energy and services, against fuel and the charge."""

import streamlit as st

from ascost.columns import RULES
from ascost.report import findings, text
from ascost.report.views import earnings
from ascost.ui import page, results

page.guard()
lens = results.begin("Who earns", choose_market=False)
answer = st.container()
with st.container(horizontal=True, gap="medium"):
    basis = results.basis()
    rule = results.rule(RULES, findings.FAIR_RULE, "charged")
with answer:
    results.lead(earnings.the_earners(lens, rule))
results.draw(lens, earnings.services(lens, rule, basis))
results.draw(lens, earnings.position(lens, rule, basis))
results.table(earnings.table(lens, rule, basis))
results.aside(f"{text.RULE_LABELS[rule]}: {text.RULE_NOTES[rule]}", earnings.BASIS_NOTE)
