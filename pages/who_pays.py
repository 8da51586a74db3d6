"""The rules side by side, the cross-subsidy, one hour's game, and the rules in use today."""

import streamlit as st

from ascost.columns import PAPER_RULES, RULES
from ascost.report import findings, text
from ascost.report.views import one_hour, payments, subsidy
from ascost.ui import page, results

page.guard()
lens = results.begin("Who pays")
results.lead(findings.the_transfer(lens), findings.the_change(lens))
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    basis = results.basis()
    today = st.toggle("Add the rules in use today", key="result-today", persist_state="session")
rules = RULES if today else PAPER_RULES
results.draw(lens, payments.by_rule(lens, rules, basis))
results.aside(*(f"{text.RULE_LABELS[rule]}: {text.RULE_NOTES[rule]}" for rule in rules))

st.subheader("Who overpays?", anchor=False)
rule = findings.SIMPLE_RULE
if today:
    rule = results.rule(subsidy.OVERCHARGING_RULES, rule, "tested")
results.say(f"{findings.the_subsidy(lens, rule)} {subsidy.NEVER}")
results.draw(lens, subsidy.by_group(lens, rule))
results.draw(lens, subsidy.by_hour(lens, rule))

st.subheader("Look inside one hour", anchor=False)
hour = results.hour(lens, one_hour.worst(lens, rule), "game")
results.say(one_hour.the_coalition(lens, hour, rule))
results.draw(lens, one_hour.coalition(lens, hour, rule))
results.draw(lens, one_hour.runway(lens, hour))

st.subheader("Beside the rules in use today", anchor=False)
results.table(payments.scorecard(lens))
results.aside(payments.SCORECARD_NOTE)
household_kwh = st.number_input(
    "A household's yearly use (kWh)",
    0,
    1_000_000,
    text.HOUSEHOLD_KWH,
    100,
    key="result-household",
    width=260,
    persist_state="session",
)
results.say(payments.socialised(lens, household_kwh))
results.aside(findings.the_adjustments(lens))
